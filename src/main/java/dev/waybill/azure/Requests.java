package dev.waybill.azure;

import dev.waybill.io.Failure;
import dev.waybill.io.Meter;
import java.io.IOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Repeats a request until it succeeds, is refused or is cancelled. The SDK's retry policy cannot do this job: it ends
 * before a body is read and checked, and it cannot be cancelled between attempts.
 */
final class Requests {
    private static final long POLL_NANOS = 50_000_000;

    /** An address that has never answered is more likely mistyped than down. */
    private static final int ATTEMPTS_AT_FIRST_CONTACT = 3;

    private final Endpoint endpoint;
    private final Patience patience;
    private final Meter meter;
    private final AtomicLong retries = new AtomicLong();
    private volatile boolean reached;

    /** One attempt, which may be abandoned while it runs. It must therefore not touch its caller's memory. */
    interface Attempt<T> {
        T run() throws IOException, Setback;
    }

    Requests(Endpoint endpoint, Patience patience, Meter meter) {
        this.endpoint = endpoint;
        this.patience = patience;
        this.meter = meter;
    }

    long retries() {
        return retries.get();
    }

    /** The subject is a container or blob path, or empty for the account. The action follows "cannot". */
    <T> T send(String subject, String action, Attempt<T> attempt) throws Failure {
        boolean inDoubt = false;
        for (int attempts = 1; ; attempts++) {
            try {
                T result = runOnce(attempt);
                reached = true;
                return result;
            } catch (Setback setback) {
                boolean wasCut = setback.code.equals(Setback.CONNECTION_LOST);
                if (!wasCut && !setback.code.equals(Setback.UNREACHABLE)) {
                    reached = true;
                }
                inDoubt |= setback.leavesDoubt();
                int most = reached ? patience.attempts() : Math.min(patience.attempts(), ATTEMPTS_AT_FIRST_CONTACT);
                if (!setback.mayPass || attempts >= most) {
                    String tries = attempts == 1 ? "" : " in " + attempts + " attempts";
                    String message =
                            endpoint + "/" + subject + ": cannot " + action + tries + ": " + setback.getMessage()
                                    + (wasCut && !reached
                                            ? ". Check the endpoint's port, and whether it is http or https"
                                            : "");
                    throw new ServiceFailure(message, setback.status, setback.code, inDoubt);
                }
            }
            retries.incrementAndGet();
            pause(patience.pauseNanos(attempts));
        }
    }

    /** The attempt has a thread of its own, which can be interrupted without closing any channel of the caller's. */
    private <T> T runOnce(Attempt<T> attempt) throws Failure, Setback {
        meter.checkCancelled();
        FutureTask<T> task = new FutureTask<>(attempt::run);
        Thread.ofVirtual().name("azure-request").start(task);
        long deadline = System.nanoTime() + patience.timeout().toNanos();
        try {
            while (deadline - System.nanoTime() > 0) {
                try {
                    return task.get(POLL_NANOS, TimeUnit.NANOSECONDS);
                } catch (TimeoutException _) {
                    meter.checkCancelled();
                }
            }
            throw Setback.timeout();
        } catch (ExecutionException failed) {
            if (failed.getCause() instanceof Error error) {
                throw error;
            }
            throw Setback.of(failed.getCause() == null ? failed : failed.getCause());
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            throw new Failure(Failure.Kind.INTERRUPTED, "interrupted", null);
        } finally {
            task.cancel(true);
        }
    }

    private void pause(long nanos) throws Failure {
        long end = System.nanoTime() + nanos;
        for (long left = nanos; left > 0 && !Thread.currentThread().isInterrupted(); left = end - System.nanoTime()) {
            meter.checkCancelled();
            LockSupport.parkNanos(Math.min(left, POLL_NANOS));
        }
    }
}
