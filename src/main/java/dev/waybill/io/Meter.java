package dev.waybill.io;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts a run's bytes for its progress display, holds it to a rate, and carries its cancellation. */
public final class Meter {
    public static final long UNKNOWN = -1;
    private static final long SECOND = 1_000_000_000L;

    private final AtomicLong paidUntil = new AtomicLong(System.nanoTime());
    private final CountDownLatch cancellation = new CountDownLatch(1);
    private volatile Phase phase = new Phase("", UNKNOWN);
    private volatile long bytesPerSecond;

    /**
     * A moment's progress.
     *
     * @param total the phase's bytes, or {@link #UNKNOWN}
     */
    public record Reading(String phase, long done, long total, long bytesPerSecond) {
        public @Nullable Duration timeLeft() {
            return total < 0 || bytesPerSecond == 0
                    ? null
                    : Duration.ofSeconds(Math.max(0, total - done) / bytesPerSecond);
        }
    }

    private static final class Phase {
        final String name;
        final long total;
        final long started = System.nanoTime();
        final AtomicLong moved = new AtomicLong();
        final AtomicLong skipped = new AtomicLong();

        Phase(String name, long total) {
            this.name = name;
            this.total = total;
        }
    }

    /** Zero lifts the limit. */
    public void limitRate(long bytesPerSecond) {
        this.bytesPerSecond = bytesPerSecond;
    }

    /** Starts a phase, named by a verb such as "copying". */
    public void phase(String name, long totalBytes) {
        phase = new Phase(name, totalBytes);
    }

    /** Counts bytes that were moved, waits as long as the rate limit asks, and stops a cancelled run. */
    public void advance(long bytes) throws Failure {
        phase.moved.addAndGet(bytes);
        throttle(bytes);
    }

    /** Counts bytes that needed no work, such as holes and what an earlier run did. */
    public void skip(long bytes) {
        phase.skipped.addAndGet(bytes);
    }

    /** Like {@link #advance}, for bytes that are not the ones on display. */
    public void throttle(long bytes) throws Failure {
        long rate = bytesPerSecond;
        if (rate > 0) {
            long cost = (long) ((double) bytes * SECOND / rate);
            // Idle time earns at most a tenth of a second of credit.
            long earliest = System.nanoTime() - SECOND / 10;
            long until = paidUntil.updateAndGet(paid -> Math.max(paid, earliest) + cost);
            while (bytesPerSecond > 0 && until - System.nanoTime() > 0) {
                pause(Duration.ofNanos(Math.min(until - System.nanoTime(), SECOND / 10)));
            }
        }
        checkCancelled();
    }

    /** Waits, unless the run is cancelled. */
    public void pause(Duration time) throws Failure {
        awaitCancellation(time);
        checkCancelled();
    }

    /** Returns whether the run is cancelled, once it is or the time is up. */
    public boolean awaitCancellation(Duration time) {
        try {
            return cancellation.await(time.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException _) {
            cancel();
            return true;
        }
    }

    /** Asks the run to stop. This is a flag because an interrupt would close channels under it. */
    public void cancel() {
        cancellation.countDown();
    }

    public boolean isCancelled() {
        return cancellation.getCount() == 0;
    }

    public void checkCancelled() throws Failure {
        if (isCancelled()) {
            throw new Failure(Failure.Kind.INTERRUPTED, "interrupted", null);
        }
    }

    public Reading read() {
        Phase now = phase;
        long moved = now.moved.get();
        long rate = (long) ((double) moved * SECOND / Math.max(1, System.nanoTime() - now.started));
        return new Reading(now.name, moved + now.skipped.get(), now.total, rate);
    }
}
