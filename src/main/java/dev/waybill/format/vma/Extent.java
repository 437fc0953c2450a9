package dev.waybill.format.vma;

import dev.waybill.format.vma.VmaHeader.Device;
import dev.waybill.io.Buffers;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** A reusable buffer for one extent: up to 59 clusters, as runs of stored bytes and runs of zeros. */
public final class Extent {
    private static final int ZEROS = -1;

    final MemorySegment data;
    private final List<Run> runs = new ArrayList<>();
    private long storedBytes;

    /** Takes runs, which never pass the end of their disk. The runs of one cluster come together and in order. */
    public interface Visitor {
        /** The data is a view of the extent's buffer, and changes when the extent is filled again. */
        void stored(Device device, long offset, MemorySegment data) throws IOException;

        default void zeros(Device device, long offset, long length) throws IOException {}
    }

    private static final class Run {
        final Device device;
        final long offset;
        final int dataAt;
        int length;

        Run(Device device, long offset, int dataAt) {
            this.device = device;
            this.offset = offset;
            this.dataAt = dataAt;
        }
    }

    /** Takes 3.7 MiB of the arena. */
    public Extent(Arena arena) {
        this.data = Buffers.allocate(arena, (long) Layout.SLOTS * VmaHeader.CLUSTER);
    }

    public void accept(Visitor visitor) throws IOException {
        for (Run run : runs) {
            if (run.dataAt == ZEROS) {
                visitor.zeros(run.device, run.offset, run.length);
            } else {
                visitor.stored(run.device, run.offset, data.asSlice(run.dataAt, run.length));
            }
        }
    }

    public long storedBytes() {
        return storedBytes;
    }

    void clear() {
        runs.clear();
        storedBytes = 0;
    }

    /** Adds a cluster whose stored blocks lie in the buffer from {@code dataAt}, clipped to {@code end}. */
    void addCluster(Device device, long offset, int mask, int dataAt, long end) {
        int next = dataAt;
        for (int block = 0; block < Layout.BLOCKS_IN_CLUSTER; ) {
            boolean stored = (mask >> block & 1) != 0;
            int alike = Integer.numberOfTrailingZeros(stored ? ~(mask >> block) : mask >> block);
            int blocks = Math.min(alike, Layout.BLOCKS_IN_CLUSTER - block);
            long start = offset + (long) block * Layout.BLOCK;
            if (start < end) {
                add(device, start, stored ? next : ZEROS, (int) Math.min((long) blocks * Layout.BLOCK, end - start));
            }
            next += stored ? blocks * Layout.BLOCK : 0;
            block += blocks;
        }
    }

    private void add(Device device, long offset, int dataAt, int length) {
        Run last = runs.isEmpty() ? null : runs.getLast();
        if (last == null
                || last.device.id() != device.id()
                || last.offset + last.length != offset
                || dataAt != (last.dataAt == ZEROS ? ZEROS : last.dataAt + last.length)) {
            last = new Run(device, offset, dataAt);
            runs.add(last);
        }
        last.length += length;
        if (dataAt != ZEROS) {
            storedBytes += length;
        }
    }
}
