package dev.waybill.hash;

import java.lang.foreign.MemorySegment;
import java.util.List;

/** Hashes many independent messages at once, on the calling thread. */
public final class Md5Batch {
    private Md5Batch() {}

    /** Each message's digest, in order. */
    public static List<Md5> hash(List<MemorySegment> messages) {
        return messages.stream().map(Md5::of).toList();
    }
}
