package dev.waybill.hash;

import java.util.Arrays;

/**
 * Shares messages between the lanes and {@code MessageDigest}. The lanes take as long as their longest message however
 * few of them are busy, so the longest messages may be better off alone.
 *
 * @param longestFirst the messages' indexes
 * @param alone how many of those, from the first, go to {@code MessageDigest}
 */
@SuppressWarnings("ArrayRecordComponent")
record Md5Plan(int[] longestFirst, int alone) {
    private static final int INDEX_BITS = 31;
    private static final long MOST_BLOCKS = (1L << 32) - 1;

    static Md5Plan of(long[] lengths, int breakEvenLanes) {
        long[] keys = new long[lengths.length];
        long total = 0;
        for (int index = 0; index < keys.length; index++) {
            long blocks = Math.min(MOST_BLOCKS, Md5Scheduler.paddedLength(lengths[index]) / Md5Kernel.BLOCK);
            keys[index] = (blocks << INDEX_BITS) | index;
            total += blocks;
        }
        Arrays.sort(keys);
        int[] order = new int[keys.length];
        int alone = keys.length;
        long leastCost = total;
        long blocksAlone = 0;
        for (int rank = 0; rank < order.length; rank++) {
            long key = keys[keys.length - 1 - rank];
            long blocks = key >>> INDEX_BITS;
            order[rank] = (int) (key & Integer.MAX_VALUE);
            long cost = blocksAlone + breakEvenLanes * Math.max(blocks, (total - blocksAlone) / Md5Kernel.LANES);
            if (breakEvenLanes > 0 && cost < leastCost) {
                leastCost = cost;
                alone = rank;
            }
            blocksAlone += blocks;
        }
        return new Md5Plan(order, alone);
    }
}
