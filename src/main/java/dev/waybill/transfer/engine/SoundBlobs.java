package dev.waybill.transfer.engine;

import dev.waybill.format.manifest.Entry;
import dev.waybill.format.manifest.Range;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;

/** Hands a receiver a blob that is in memory and known to be sound, as {@link BlobReader} would from a drive. */
public final class SoundBlobs {
    private SoundBlobs() {}

    /** Takes the bytes of each of the entry's ranges. */
    public static void give(Entry entry, long modified, List<MemorySegment> data, BlobReader.Receiver receiver)
            throws IOException {
        BlobCheck check = new BlobCheck(entry);
        check.opened(entry.blob().length(), modified);
        receiver.begin(check);
        for (int i = 0; i < data.size(); i++) {
            Range range = entry.blob().ranges().get(i);
            if (receiver.wants(range)) {
                receiver.data(range, range.offset(), data.get(i));
            }
        }
        receiver.end(check);
    }
}
