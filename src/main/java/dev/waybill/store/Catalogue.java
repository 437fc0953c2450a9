package dev.waybill.store;

import java.io.IOException;
import java.time.Instant;
import java.util.function.Consumer;
import java.util.function.Predicate;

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
     */
    public record Match(String blobPath, long length, String driveId, String location, Instant recorded) {}

    /** The record of a drive, which is made where there is none. */
    public DriveRecord drive(String driveId) throws IOException {
        String find = "SELECT id FROM drives WHERE drive_id = ?";
        if (store.number(find, driveId) == 0) {
            store.update("INSERT OR IGNORE INTO drives (drive_id) VALUES (?)", driveId);
        }
        return new DriveRecord(store, store.number(find, driveId), driveId);
    }

    /** Passes on each listed blob whose path is wanted, drive by drive. */
    public void find(Predicate<String> wanted, Consumer<Match> matches) throws IOException {
        store.scan("""
                SELECT blob_path, length, drive_id, location, updated FROM blobs JOIN drives ON drives.id = drive
                WHERE state = 2 ORDER BY drive, blob_path""", row -> {
            String blobPath = row.getString(1);
            if (wanted.test(blobPath)) {
                Instant recorded = Instant.ofEpochMilli(row.getLong(5));
                matches.accept(new Match(blobPath, row.getLong(2), row.getString(3), row.getString(4), recorded));
            }
            return true;
        });
    }
}
