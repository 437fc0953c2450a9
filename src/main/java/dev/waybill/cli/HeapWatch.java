package dev.waybill.cli;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * Keeps the heap near what is alive in it. The serial collector sweeps its old generation only once that cannot grow,
 * so a long run would fill a quarter of the host's memory with garbage.
 */
final class HeapWatch {
    private static final Duration INTERVAL = Duration.ofSeconds(1);
    /** Well above the young generation, which the collector empties by itself. */
    private static final long HEADROOM = 96 << 20;

    private HeapWatch() {}

    static void start() {
        Thread.ofPlatform().name("heap-watch").daemon().start(HeapWatch::run);
    }

    private static void run() {
        long alive = 0;
        while (true) {
            LockSupport.parkNanos(INTERVAL.toNanos());
            alive = Math.min(alive, used());
            if (used() > alive + Math.max(HEADROOM, alive / 2)) {
                System.gc();
                alive = used();
            }
        }
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }
}
