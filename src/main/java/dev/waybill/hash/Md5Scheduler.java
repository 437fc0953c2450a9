package dev.waybill.hash;

import static dev.waybill.hash.Md5Kernel.BLOCK;
import static dev.waybill.hash.Md5Kernel.LANES;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.ref.Reference;
import java.nio.ByteOrder;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Feeds messages to the kernel's lanes, and refills a lane when its message ends. Plain native memory is read where it
 * lies, by its address, so no other thread may free it meanwhile. Other kinds are copied first, like the padded end of a
 * message.
 */
final class Md5Scheduler {
    private static final int BLOCKS_A_TURN = 64;
    private static final int ROW = BLOCKS_A_TURN * BLOCK;
    private static final ValueLayout.OfLong LENGTH = ValueLayout.JAVA_LONG.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ThreadLocal<Md5Scheduler> OF_THREAD = ThreadLocal.withInitial(Md5Scheduler::new);
    private static final LongAdder BYTES = new LongAdder();

    private final Md5Kernel kernel = new Md5Kernel();
    private final MemorySegment rows = Arena.ofAuto().allocate(LANES * ROW, BLOCK);
    private final long[] addresses = new long[LANES];

    /** Data that advances the four words of one message. */
    static final class Job {
        private final int[] words;
        private final MemorySegment data;
        private final long messageLength;
        private final long end;
        private final boolean readableInPlace;
        private long position;

        private Job(int[] words, MemorySegment data, long messageLength, long end) {
            this.words = words;
            this.data = data;
            this.messageLength = messageLength;
            this.end = end;
            this.readableInPlace = data.isNative()
                    && !data.isMapped()
                    && data.scope().isAlive()
                    && data.isAccessibleBy(Thread.currentThread());
        }

        /** Whole blocks, at least one, after which the message goes on. */
        static Job middle(int[] words, MemorySegment blocks) {
            return new Job(words, blocks, 0, blocks.byteSize());
        }

        /** The rest of a message, to be padded. */
        static Job last(int[] words, MemorySegment rest, long messageLength) {
            return new Job(words, rest, messageLength, paddedLength(rest.byteSize()));
        }
    }

    private Md5Scheduler() {}

    static int[] initialWords() {
        return new int[] {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476};
    }

    static Md5 digest(int[] words) {
        return new Md5(bigEndian(words[0], words[1]), bigEndian(words[2], words[3]));
    }

    static long paddedLength(long length) {
        return (length + Long.BYTES) / BLOCK * BLOCK + BLOCK;
    }

    /** How many bytes have gone through the lanes. Equal digests alone cannot tell which path ran. */
    static long bytesHashed() {
        return BYTES.sum();
    }

    /** Runs the jobs in their order. The lanes stay fullest when the longest come first. */
    static void run(List<Job> jobs) {
        if (jobs.isEmpty()) {
            // A scheduler needs the vector module, which is loaded only where some message goes into a lane.
            return;
        }
        Md5Scheduler scheduler = OF_THREAD.get();
        @Nullable Job[] lanes = new Job[LANES];
        Iterator<Job> waiting = jobs.iterator();
        try {
            for (int blocks; (blocks = scheduler.refill(lanes, waiting)) > 0; ) {
                scheduler.stage(lanes, blocks * BLOCK);
                scheduler.kernel.advance(scheduler.addresses, blocks);
            }
        } finally {
            Reference.reachabilityFence(jobs);
        }
    }

    /** Returns how many blocks every busy lane can take, or 0 when all are idle. */
    private int refill(@Nullable Job[] lanes, Iterator<Job> waiting) {
        long least = Long.MAX_VALUE;
        for (int lane = 0; lane < LANES; lane++) {
            Job job = lanes[lane];
            if (job == null || job.position == job.end) {
                Job next = waiting.hasNext() ? waiting.next() : null;
                swap(lane, job, next);
                lanes[lane] = next;
                job = next;
            }
            if (job != null) {
                least = Math.min(least, job.end - job.position);
            }
        }
        return least == Long.MAX_VALUE ? 0 : (int) Math.min(BLOCKS_A_TURN, least / BLOCK);
    }

    private void swap(int lane, @Nullable Job done, @Nullable Job next) {
        if (done != null) {
            BYTES.add(done.data.byteSize());
            kernel.getState(lane, done.words);
        }
        if (next != null) {
            kernel.setState(lane, next.words);
        }
    }

    /** Points each lane at its next bytes. An idle lane hashes whatever the first row holds. */
    private void stage(@Nullable Job[] lanes, int length) {
        for (int lane = 0; lane < LANES; lane++) {
            Job job = lanes[lane];
            addresses[lane] = job == null ? rows.address() : take(job, (long) lane * length, length);
        }
    }

    private long take(Job job, long row, int length) {
        boolean inPlace = job.readableInPlace && job.position + length <= job.data.byteSize();
        if (!inPlace) {
            copyPadded(job, row, length);
        }
        long address = inPlace ? job.data.address() + job.position : rows.address() + row;
        job.position += length;
        return address;
    }

    private void copyPadded(Job job, long start, int length) {
        long left = job.data.byteSize() - job.position;
        long copied = Math.clamp(left, 0, length);
        if (copied > 0) {
            MemorySegment.copy(job.data, job.position, rows, start, copied);
        }
        if (copied == length) {
            return;
        }
        rows.asSlice(start + copied, length - copied).fill((byte) 0);
        if (left >= 0) {
            rows.set(ValueLayout.JAVA_BYTE, start + left, (byte) 0x80);
        }
        if (job.position + length == job.end) {
            rows.set(LENGTH, start + length - Long.BYTES, job.messageLength * Byte.SIZE);
        }
    }

    private static long bigEndian(int first, int second) {
        return Long.reverseBytes(((long) second << 32) | Integer.toUnsignedLong(first));
    }
}
