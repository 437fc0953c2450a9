package dev.waybill.io;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Native buffers that suit direct I/O. */
public final class Buffers {
    /** Direct I/O needs addresses, offsets and lengths in multiples of the sector size, which is at most this. */
    public static final int ALIGNMENT = 4096;

    private static final MemorySegment ZEROS = Arena.global().allocate(64 * 1024, ALIGNMENT);

    private Buffers() {}

    public static MemorySegment allocate(Arena arena, long size) {
        return arena.allocate(size, ALIGNMENT);
    }

    public static long roundUp(long value, long unit) {
        return Math.ceilDiv(value, unit) * unit;
    }

    public static boolean isZero(MemorySegment data) {
        return firstNonZero(data, 0, data.byteSize()) == data.byteSize();
    }

    /** The offset of the first byte in {@code [from, to)} that is not zero, or {@code to}. */
    public static long firstNonZero(MemorySegment data, long from, long to) {
        for (long at = from; at < to; at += ZEROS.byteSize()) {
            long length = Math.min(ZEROS.byteSize(), to - at);
            long mismatch = MemorySegment.mismatch(data, at, at + length, ZEROS, 0, length);
            if (mismatch >= 0) {
                return at + mismatch;
            }
        }
        return to;
    }
}
