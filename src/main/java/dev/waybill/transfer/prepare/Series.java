package dev.waybill.transfer.prepare;

import dev.waybill.hash.Fingerprints;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The runs of one standing job. Its shipment never ends, so each drive takes only what no earlier one holds, and drives
 * that are filled side by side share the work.
 */
public final class Series {
    final String name;
    /** One run plans at a time, so that it sees what the others have taken on. */
    final ReentrantLock planning = new ReentrantLock(true);
    /** The versions that each drive at work holds or is about to, by drive id. */
    final Map<String, Fingerprints> claims = new ConcurrentHashMap<>();

    public Series(String name) {
        this.name = name;
    }
}
