package dev.waybill.store;

import dev.waybill.format.pack.PackIndex;
import java.io.IOException;
import java.time.Instant;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What is on which drive. */
public final class Catalogue {
    private final Store store;

    public Catalogue(Store store) {
        this.store = store;
    }

    /**
     * A blob that a drive's manifest lists.
     *
     * @param location where the drive was mounted when that was recorded
     * @param pack the blob that holds it, where it is a packed file
     */
    public record Match(
            String blobPath,
            long length,
            String driveId,
            String location,
            Instant recorded,
            @Nullable String pack) {}

    /** The record of a drive, which is made where there is none. */
    public DriveRecord drive(String driveId) throws IOException {
        String find = "SELECT id FROM drives WHERE drive_id = ?";
        if (store.number(find, driveId) == 0) {
            store.update("INSERT OR IGNORE INTO drives (drive_id) VALUES (?)", driveId);
        }
        return new DriveRecord(store, store.number(find, driveId), driveId);
    }

    /** Passes on each listed blob whose path is wanted, drive by drive, and then each such file in a listed pack. */
    public void find(Predicate<String> wanted, Consumer<Match> matches) throws IOException {
        store.scan("""
                SELECT blob_path, length, drive_id, location, updated FROM blobs JOIN drives ON drives.id = drive
                WHERE state = 2 ORDER BY drive, blob_path""", row -> {
            String blobPath = row.getString(1);
            if (wanted.test(blobPath)) {
                Instant recorded = Instant.ofEpochMilli(row.getLong(5));
                matches.accept(new Match(blobPath, row.getLong(2), row.getString(3), row.getString(4), recorded, null));
            }
            return true;
        });
        store.scan("""
                SELECT blob_path, drive, drive_id, location, updated
                FROM packs CROSS JOIN blobs USING (drive, blob_path) JOIN drives ON drives.id = drive
                WHERE state = 2 ORDER BY packed, blob_path""", row -> {
            String pack = row.getString(1);
            Instant recorded = Instant.ofEpochMilli(row.getLong(5));
            for (PackIndex.Member file : new PackRecord(store, row.getLong(2)).files(pack)) {
                String path = file.blobPath(pack);
                if (wanted.test(path)) {
                    matches.accept(new Match(path, file.size(), row.getString(3), row.getString(4), recorded, pack));
                }
            }
            return true;
        });
    }
}
