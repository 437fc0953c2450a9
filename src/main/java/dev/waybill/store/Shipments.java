package dev.waybill.store;

import java.io.IOException;
import java.util.List;

/** Which drives share one source, so that the next drive takes only what the earlier ones lack. */
public final class Shipments {
    /** The id that stands for a shipment which is not stored yet. */
    public static final long NEW = 0;

    private final Store store;

    public Shipments(Store store) {
        this.store = store;
    }

    /** The source's latest shipment that one of these drives belongs to, else the one that waits for a drive. */
    public long continued(String source, List<DriveRecord> drives) throws IOException {
        long latest = NEW;
        for (DriveRecord drive : drives) {
            String sql = "SELECT max(id) FROM shipments JOIN shipment_drives ON shipment = id"
                    + " WHERE source = ? AND drive = ?";
            latest = Math.max(latest, store.number(sql, source, drive.key));
        }
        return latest != NEW ? latest : store.number("SELECT max(id) FROM shipments WHERE source = ? AND open", source);
    }

    public long latest(String source) throws IOException {
        return store.number("SELECT max(id) FROM shipments WHERE source = ?", source);
    }

    public List<DriveRecord> drivesOf(long shipment) throws IOException {
        return store.query(
                "SELECT id, drive_id FROM drives JOIN shipment_drives ON drive = id WHERE shipment = ? ORDER BY id",
                row -> new DriveRecord(store, row.getLong(1), row.getString(2)),
                shipment);
    }

    /** Starts a shipment, which closes the source's earlier ones. */
    public long start(String source) throws IOException {
        store.update("UPDATE shipments SET open = 0 WHERE source = ?", source);
        return store.number("INSERT INTO shipments (source, open) VALUES (?, 0) RETURNING id", source);
    }

    public void add(long shipment, DriveRecord drive) throws IOException {
        store.update("INSERT OR IGNORE INTO shipment_drives VALUES (?, ?)", shipment, drive.key);
    }

    public void setOpen(long shipment, boolean open) throws IOException {
        store.update("UPDATE shipments SET open = ? WHERE id = ?", open, shipment);
    }
}
