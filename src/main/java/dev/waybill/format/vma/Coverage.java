package dev.waybill.format.vma;

import static dev.waybill.format.vma.VmaHeader.CLUSTER;

import dev.waybill.format.vma.VmaHeader.Device;
import org.jspecify.annotations.Nullable;

/** Which parts of one disk a reader has handed out so far. */
public final class Coverage {
    final Device device;
    final ClusterSet seen = new ClusterSet();
    final ClusterSet suspect = new ClusterSet();
    long clusterAfterHighest;
    long storedEnd;

    /** Bytes of a disk. */
    public record Range(long offset, long length) {
        public long end() {
            return offset + length;
        }
    }

    Coverage(Device device) {
        this.device = device;
    }

    /** The disk's size. For the VM's memory, which has no exact size, the length of what has come. */
    public long length() {
        return device.isVmState()
                ? Math.max(storedEnd, Math.min(device.size(), clusterAfterHighest * CLUSTER))
                : device.size();
    }

    public long missingClusters() {
        return (device.isVmState() ? clusterAfterHighest : device.clusters()) - seen.size();
    }

    /** The first range from here on that has not come. */
    public @Nullable Range nextMissing(long offset) {
        long first = seen.nextAbsent(Math.ceilDiv(offset, CLUSTER));
        return range(first, seen.nextPresent(first));
    }

    /** The first range from here on that has come, but from the extent just before damage that may reach into it. */
    public @Nullable Range nextSuspect(long offset) {
        return nextIn(suspect, offset);
    }

    /** The first range from here on that has come. */
    public @Nullable Range nextPresent(long offset) {
        return nextIn(seen, offset);
    }

    private @Nullable Range nextIn(ClusterSet set, long offset) {
        long first = set.nextPresent(Math.ceilDiv(offset, CLUSTER));
        return first == Long.MAX_VALUE ? null : range(first, set.nextAbsent(first));
    }

    private @Nullable Range range(long firstCluster, long endCluster) {
        long start = firstCluster * CLUSTER;
        long end = endCluster == Long.MAX_VALUE ? length() : Math.min(length(), endCluster * CLUSTER);
        return start < end ? new Range(start, end - start) : null;
    }
}
