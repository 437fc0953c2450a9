package dev.waybill.transfer.prepare;

import dev.waybill.format.manifest.BlobType;
import dev.waybill.io.Buffers;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** Finds the parts of a page blob that are not zero. */
final class PageRanges {
    /** Each range costs a line of the manifest and a request, so a shorter run of zeros stays inside its range. */
    private static final int LEAST_GAP = 64 * 1024;

    private static final int PAGE = BlobType.PAGE_SIZE;
    private static final int STEP = 4096;

    private PageRanges() {}

    record Span(long start, long length) {}

    /** The gap that keeps a blob of this length to about a million ranges, whatever it holds. */
    static long gapFor(long blobLength) {
        return Math.max(LEAST_GAP, Buffers.roundUp(blobLength >> 20, STEP));
    }

    /** Each span starts and ends with a page that is not zero. The data's length is a multiple of 512. */
    static List<Span> find(MemorySegment data, long gap) {
        List<Span> spans = new ArrayList<>();
        long size = data.byteSize();
        long next = Buffers.firstNonZero(data, 0, size);
        while (next < size) {
            long start = next / PAGE * PAGE;
            long end;
            do {
                // In data that is dense this looks at one byte in every 4 KiB.
                end = Math.min(size, (next / STEP + 1) * STEP);
                next = Buffers.firstNonZero(data, end, size);
            } while (next < size && next - end < gap);
            while (Buffers.firstNonZero(data, end - PAGE, end) == end) {
                end -= PAGE;
            }
            spans.add(new Span(start, end - start));
        }
        return spans;
    }
}
