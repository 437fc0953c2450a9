package dev.waybill.hash;

import static dev.waybill.hash.Md5Kernel.LANES;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * Decides whether the lanes are used. Until C2 has compiled it, the kernel is far slower than {@code MessageDigest}. So
 * a background thread runs it on a little input, and opens the lanes once they are both right and faster.
 */
final class Md5Warmup {
    /** From about here on, the lanes save more processor time than their warm-up takes. */
    static final long WORTHWHILE_BYTES = 384L << 20;

    private static final String MODULE = "jdk.incubator.vector";
    private static final int EAGER_TRIALS = 30;
    private static final int SAMPLE = 2048;
    private static final int TRIALS = 1000;
    private static final long PAUSE_NANOS = 10_000_000;
    private static final Duration BRIEFLY = Duration.ofMillis(1500);

    private static final AtomicBoolean STARTED = new AtomicBoolean();
    private static final CountDownLatch ENDED = new CountDownLatch(1);
    private static volatile int breakEvenLanes;
    private static volatile boolean waitedInVain;

    private Md5Warmup() {}

    /** How many lanes must be busy to match {@code MessageDigest}, or 0 while the lanes are closed. */
    static int breakEvenLanes() {
        return breakEvenLanes;
    }

    static boolean isRunning() {
        return STARTED.get() && ENDED.getCount() > 0;
    }

    static void start() {
        if (STARTED.getAndSet(true)) {
            return;
        }
        if ("off".equals(System.getenv("WAYBILL_MD5_LANES"))) {
            ENDED.countDown();
        } else {
            Thread.ofPlatform().name("md5-warm-up").daemon().start(Md5Warmup::run);
        }
    }

    /** Starts the warm-up and gives it some time to end. Returns whether it has. */
    static boolean await(Duration patience) {
        start();
        try {
            return ENDED.await(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    /** Waits briefly, and only until one wait has been in vain: on some processors the lanes never get faster. */
    static void awaitBriefly() {
        if (!waitedInVain && !await(BRIEFLY)) {
            waitedInVain = true;
        }
    }

    /** Makes the kernel usable, however slowly. Returns false where this runtime or processor has no vectors. */
    static boolean loadKernel() {
        try {
            if (ModuleLayer.boot().findModule(MODULE).isEmpty()) {
                Class.forName("jdk.internal.module.Modules")
                        .getMethod("loadModule", String.class)
                        .invoke(null, MODULE);
            }
            return Md5Kernel.vectorBits() >= 128;
        } catch (ReflectiveOperationException | LinkageError _) {
            return false;
        }
    }

    private static void run() {
        try {
            if (loadKernel() && becomesFaster()) {
                int bits = Md5Kernel.vectorBits();
                breakEvenLanes = bits >= 512 ? 4 : bits == 256 ? 6 : 12;
            }
        } finally {
            ENDED.countDown();
        }
    }

    private static boolean becomesFaster() {
        try (Arena arena = Arena.ofConfined()) {
            byte[] bytes = new byte[SAMPLE + LANES];
            new SplittableRandom(0).nextBytes(bytes);
            MemorySegment sample = arena.allocate(bytes.length).copyFrom(MemorySegment.ofArray(bytes));
            MemorySegment[] messages = new MemorySegment[LANES];
            long[] addresses = new long[LANES];
            for (int lane = 0; lane < LANES; lane++) {
                messages[lane] = sample.asSlice(lane, SAMPLE);
                addresses[lane] = messages[lane].address();
            }
            return becomesFaster(addresses)
                    && Md5Batch.inLanes(List.of(messages)).equals(Md5Batch.oneByOne(List.of(messages)));
        }
    }

    private static boolean becomesFaster(long[] addresses) {
        Md5Kernel kernel = new Md5Kernel();
        MessageDigest digest = Md5.newDigest();
        byte[] sameSize = new byte[LANES * SAMPLE];
        // The best time counts, because other threads can only add to a time.
        long bestOfDigest = Long.MAX_VALUE;
        for (int trial = 0; trial < TRIALS; trial++) {
            long started = System.nanoTime();
            kernel.advance(addresses, SAMPLE / Md5Kernel.BLOCK);
            long between = System.nanoTime();
            digest.update(sameSize);
            bestOfDigest = Math.min(bestOfDigest, System.nanoTime() - between);
            if (5 * (between - started) < 4 * bestOfDigest) {
                return true;
            }
            // By now the compiler has been asked, and more trials would only take its processor.
            if (trial >= EAGER_TRIALS) {
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
        return false;
    }
}
