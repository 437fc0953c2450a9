package dev.waybill.transfer.prepare;

/** Spaces checkpoints. On a slow disk they come less often, and never take more than about a tenth of the time. */
final class CheckpointTimer {
    private static final long SECOND = 1_000_000_000L;

    @SuppressWarnings("NonFinalStaticField") // Only the fault tests set it.
    static volatile boolean alwaysDue;

    private long next = System.nanoTime() + SECOND;

    boolean isDue() {
        return alwaysDue || System.nanoTime() - next > 0;
    }

    /** Takes the nanoseconds that the last checkpoint took. */
    void restart(long took) {
        next = System.nanoTime() + Math.clamp(10 * took, SECOND, 30 * SECOND);
    }
}
