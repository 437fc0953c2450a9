package dev.waybill.format.vma;

import static dev.waybill.format.vma.Layout.BLOCK;
import static dev.waybill.format.vma.Layout.EXTENT_HEADER;
import static dev.waybill.format.vma.VmaHeader.CLUSTER;

import dev.waybill.format.vma.VmaHeader.Device;
import dev.waybill.io.Buffers;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** Writes an archive. Each cluster of each disk must be given once, in any order. */
public final class VmaWriter {
    /** Proxmox's writer leaves the last slot empty. */
    private static final int SLOTS_USED = Layout.SLOTS - 1;

    private final OutputStream out;
    private final VmaHeader header;
    private final Map<Integer, ClusterSet> written = new HashMap<>();
    private final byte[] extent = new byte[EXTENT_HEADER + SLOTS_USED * CLUSTER];
    private final ByteBuffer fields = ByteBuffer.wrap(extent);
    private int slots;
    private int blocks;

    /** Writes the header. */
    public VmaWriter(OutputStream out, VmaHeader header) throws IOException {
        this.out = out;
        this.header = header;
        for (Device device : header.devices()) {
            written.put(device.id(), new ClusterSet());
        }
        out.write(HeaderCodec.write(header));
    }

    /**
     * Adds a cluster, and returns how many of its bytes had to be stored.
     *
     * @param data the start of the cluster, whose rest is zeros. It may be empty
     */
    public long write(Device device, long cluster, MemorySegment data) throws IOException {
        ClusterSet done = written.get(device.id());
        boolean fits = cluster >= 0
                && cluster < device.clusters()
                && data.byteSize() <= Math.min(CLUSTER, device.size() - cluster * CLUSTER);
        if (done == null || !fits || !done.add(cluster)) {
            throw new IllegalArgumentException("cluster " + cluster + " is repeated or lies outside " + device);
        }
        if (slots == SLOTS_USED) {
            flush();
        }
        int mask = 0;
        long stored = 0;
        for (int at = 0; at < data.byteSize(); at += BLOCK) {
            int length = (int) Math.min(BLOCK, data.byteSize() - at);
            if (Buffers.firstNonZero(data, at, at + length) < at + length) {
                int target = EXTENT_HEADER + BLOCK * blocks++;
                MemorySegment.copy(data, at, MemorySegment.ofArray(extent), target, length);
                Arrays.fill(extent, target + length, target + BLOCK, (byte) 0);
                mask |= 1 << (at / BLOCK);
                stored += length;
            }
        }
        fields.putLong(Layout.SLOTS_AT + 8 * slots++, (long) mask << 48 | (long) device.id() << 32 | cluster);
        return stored;
    }

    /** Writes the last extent, which is empty where there are no disks. The stream stays open. */
    public void finish() throws IOException {
        for (Device device : header.devices()) {
            ClusterSet done = written.get(device.id());
            if (done == null || done.size() != device.clusters()) {
                throw new IllegalStateException("clusters of " + device + " are missing");
            }
        }
        flush();
    }

    private void flush() throws IOException {
        fields.putInt(0, Layout.EXTENT_MAGIC).putChar(Layout.BLOCK_COUNT_AT, (char) blocks);
        Layout.putUuid(fields, header.uuid());
        Layout.putMd5(extent, EXTENT_HEADER, Layout.EXTENT_MD5_AT);
        out.write(extent, 0, EXTENT_HEADER + BLOCK * blocks);
        Arrays.fill(extent, 0, EXTENT_HEADER, (byte) 0);
        slots = 0;
        blocks = 0;
    }
}
