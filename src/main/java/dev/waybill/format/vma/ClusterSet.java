package dev.waybill.format.vma;

import java.util.BitSet;
import java.util.Map;
import java.util.TreeMap;

/** A set of clusters. It is a bitmap in pages, of which only those that are partly filled take memory. */
final class ClusterSet {
    /** One page stands for 2 GiB of a disk, in 4 KiB. */
    private static final int PAGE = 1 << 15;

    private final TreeMap<Long, Page> pages = new TreeMap<>();
    private int partialPages;
    private long size;
    private long lastIndex = -1;
    private Page last = new Page();

    private static final class Page {
        BitSet bits = new BitSet();
        int count;
    }

    /** Returns false where the cluster was there already. */
    boolean add(long cluster) {
        if (cluster / PAGE != lastIndex) {
            lastIndex = cluster / PAGE;
            last = pages.computeIfAbsent(lastIndex, _ -> new Page());
        }
        int bit = (int) (cluster % PAGE);
        if (last.count == PAGE || last.bits.get(bit)) {
            return false;
        }
        last.bits.set(bit);
        size++;
        last.count++;
        if (last.count == 1) {
            partialPages++;
        } else if (last.count == PAGE) {
            partialPages--;
            last.bits = new BitSet(0);
        }
        return true;
    }

    long size() {
        return size;
    }

    int partialPages() {
        return partialPages;
    }

    /** The first member from here on, or {@link Long#MAX_VALUE}. */
    long nextPresent(long from) {
        for (Map.Entry<Long, Page> entry : pages.tailMap(from / PAGE).entrySet()) {
            long base = entry.getKey() * PAGE;
            int start = (int) Math.max(0, from - base);
            int bit = entry.getValue().count == PAGE
                    ? start
                    : entry.getValue().bits.nextSetBit(start);
            if (bit >= 0) {
                return base + bit;
            }
        }
        return Long.MAX_VALUE;
    }

    long nextAbsent(long from) {
        for (long at = from; ; at = (at / PAGE + 1) * PAGE) {
            Page page = pages.get(at / PAGE);
            if (page == null) {
                return at;
            }
            int bit = page.count == PAGE ? PAGE : page.bits.nextClearBit((int) (at % PAGE));
            if (bit < PAGE) {
                return at / PAGE * PAGE + bit;
            }
        }
    }
}
