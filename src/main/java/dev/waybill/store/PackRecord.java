package dev.waybill.store;

import dev.waybill.format.FormatException;
import dev.waybill.format.pack.PackIndex;
import java.io.IOException;
import java.util.List;

/** The indexes of the packs on one drive. An index counts only while its pack is a whole blob there. */
public final class PackRecord {
    private final Store store;
    private final long drive;

    PackRecord(Store store, long drive) {
        this.store = store;
        this.drive = drive;
    }

    /** A pack whose index is known. */
    public record Known(PackRecord record, String blobPath, long packed, boolean listed) {}

    public void put(String blobPath, PackIndex index) throws IOException {
        store.update(
                "INSERT OR REPLACE INTO packs VALUES (?, ?, ?, ?)", drive, blobPath, index.packed(), index.encode());
    }

    public boolean has(String blobPath) throws IOException {
        return store.number("SELECT count(*) FROM packs WHERE drive = ? AND blob_path = ?", drive, blobPath) > 0;
    }

    /** The packs that are whole on the drive, oldest first. */
    public List<Known> whole() throws IOException {
        return store.query("""
                SELECT blob_path, packed, state = 2 FROM packs CROSS JOIN blobs USING (drive, blob_path)
                WHERE drive = ? AND state IN (1, 2) ORDER BY packed, blob_path""", row -> new Known(this, row.getString(1), row.getLong(2), row.getBoolean(3)), drive);
    }

    /** The files in a pack; none where another run has dropped it meanwhile. */
    public List<PackIndex.Member> files(String blobPath) throws IOException {
        List<byte[]> found = store.query(
                "SELECT files FROM packs WHERE drive = ? AND blob_path = ?", row -> row.getBytes(1), drive, blobPath);
        try {
            return found.isEmpty()
                    ? List.of()
                    : PackIndex.decode(found.getFirst()).files();
        } catch (FormatException garbled) {
            throw store.damaged("the index of " + blobPath + " cannot be read", garbled);
        }
    }

    /** Forgets the indexes of packs that have left the drive. */
    public void prune() throws IOException {
        store.update("""
                DELETE FROM packs WHERE drive = ?1
                AND NOT EXISTS (SELECT 1 FROM blobs WHERE drive = ?1 AND blob_path = packs.blob_path)""", drive);
    }
}
