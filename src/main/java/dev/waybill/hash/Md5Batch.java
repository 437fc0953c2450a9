package dev.waybill.hash;

import dev.waybill.hash.Md5Scheduler.Job;
import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Hashes many independent messages at once, on the calling thread. Vector lanes do the work where they are faster, and
 * {@code MessageDigest} does the rest. Sixteen messages of one length fill the lanes, and so do many of any lengths.
 */
public final class Md5Batch {
    /** With fewer messages than this, no processor's lanes pay. */
    static final int FEWEST_MESSAGES = 5;

    private static final AtomicLong BYTES_BEFORE_WARM = new AtomicLong();
    private static final Semaphore CORES_BESIDE_WARMUP =
            new Semaphore(Math.max(1, Runtime.getRuntime().availableProcessors() - 1));

    private Md5Batch() {}

    /**
     * Says that about this many bytes are going to be hashed, and returns at once. Call it as early as possible: for a
     * long job it gets the lanes ready in the background, which takes some tenths of a second.
     */
    public static void expect(long bytes) {
        if (bytes >= Md5Warmup.WORTHWHILE_BYTES) {
            Md5Warmup.start();
        }
    }

    /** Each message's digest, in order. */
    public static List<Md5> hash(List<MemorySegment> messages) {
        if (messages.size() < FEWEST_MESSAGES) {
            return oneByOne(messages);
        }
        int breakEvenLanes = Md5Warmup.breakEvenLanes();
        if (breakEvenLanes > 0) {
            return hash(messages, breakEvenLanes);
        }
        long bytes = 0;
        for (MemorySegment message : messages) {
            bytes += message.byteSize();
        }
        // A job that nobody announced has shown by now that it is long, and may end at any moment.
        expect(BYTES_BEFORE_WARM.getAndAdd(bytes) / 4);
        return Md5Warmup.isRunning() ? besideWarmup(messages) : oneByOne(messages);
    }

    /** Leaves a core to the compiler. Competing for it would double the time until the lanes open. */
    private static List<Md5> besideWarmup(List<MemorySegment> messages) {
        CORES_BESIDE_WARMUP.acquireUninterruptibly();
        try {
            if (Md5Warmup.isRunning()) {
                return oneByOne(messages);
            }
        } finally {
            CORES_BESIDE_WARMUP.release();
        }
        return hash(messages);
    }

    static List<Md5> hash(List<MemorySegment> messages, int breakEvenLanes) {
        long[] lengths = new long[messages.size()];
        for (int index = 0; index < lengths.length; index++) {
            lengths[index] = messages.get(index).byteSize();
        }
        Md5Plan plan = Md5Plan.of(lengths, breakEvenLanes);
        List<MemorySegment> sorted = new ArrayList<>(lengths.length);
        for (int index : plan.longestFirst()) {
            sorted.add(messages.get(index));
        }
        List<Md5> found = oneByOne(sorted.subList(0, plan.alone()));
        found.addAll(inLanes(sorted.subList(plan.alone(), lengths.length)));
        Md5[] digests = new Md5[lengths.length];
        for (int rank = 0; rank < digests.length; rank++) {
            digests[plan.longestFirst()[rank]] = found.get(rank);
        }
        return List.of(digests);
    }

    static List<Md5> oneByOne(List<MemorySegment> messages) {
        MessageDigest digest = Md5.newDigest();
        List<Md5> digests = new ArrayList<>(messages.size());
        for (MemorySegment message : messages) {
            Md5.update(digest, message);
            digests.add(Md5.fromBytes(digest.digest()));
        }
        return digests;
    }

    static List<Md5> inLanes(List<MemorySegment> messages) {
        List<int[]> states = new ArrayList<>(messages.size());
        List<Job> jobs = new ArrayList<>(messages.size());
        for (MemorySegment message : messages) {
            int[] words = Md5Scheduler.initialWords();
            states.add(words);
            jobs.add(Job.last(words, message, message.byteSize()));
        }
        Md5Scheduler.run(jobs);
        List<Md5> digests = new ArrayList<>(messages.size());
        for (int[] words : states) {
            digests.add(Md5Scheduler.digest(words));
        }
        return digests;
    }
}
