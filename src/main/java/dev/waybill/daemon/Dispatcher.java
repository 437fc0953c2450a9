package dev.waybill.daemon;

import dev.waybill.daemon.report.DriveView;
import dev.waybill.drive.Volume;
import dev.waybill.io.Errors;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the places that scans find, and gives each a visit on a thread of its own, so that none holds up another. */
final class Dispatcher {
    private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);
    private static final long STUCK_SCAN_NANOS = Duration.ofMinutes(10).toNanos();

    private final Context context;
    private final Runnable beforeScan;
    private final ScheduledExecutorService timer = new ScheduledThreadPoolExecutor(
            1, Thread.ofPlatform().name("scan").daemon().factory());
    private final ExecutorService visitors = new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            2,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            Thread.ofPlatform().name("visit-", 1).daemon().factory());

    private final Map<String, Place> places = new LinkedHashMap<>();
    private final Set<Place> visiting = new HashSet<>();
    private final Set<Place> missedScan = new HashSet<>();
    private final Set<Place> timed = new HashSet<>();
    private boolean scanIsQueued;
    private String lastScanError = "";
    private volatile long scanStarted;

    Dispatcher(Context context, Runnable beforeScan) {
        this.context = context;
        this.beforeScan = beforeScan;
    }

    /** Returns at once. Requests that come while one waits become that one, so there is never a burst. */
    synchronized void requestScan() {
        if (!scanIsQueued && !context.isStopping()) {
            scanIsQueued = true;
            later(this::scan, Duration.ofMillis(50));
        }
    }

    /** Changes each place, then has it visited. */
    void forEachPlace(Consumer<Place> change) {
        places().forEach(change);
        requestScan();
    }

    synchronized List<Place> places() {
        return List.copyOf(places.values());
    }

    List<DriveView> views() {
        return places().stream().map(Place::view).toList();
    }

    boolean isHealthy() {
        long started = scanStarted;
        return started == 0 || System.nanoTime() - started < STUCK_SCAN_NANOS;
    }

    /** Cancels every run, and returns false where some visit has not ended in time. */
    boolean stop(Duration patience) throws InterruptedException {
        synchronized (this) {
            context.stop();
            visiting.forEach(Dispatcher::cancelRun);
            timer.shutdownNow();
            visitors.shutdown();
        }
        return visitors.awaitTermination(patience.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void scan() {
        synchronized (this) {
            scanIsQueued = false;
        }
        scanStarted = System.nanoTime();
        try {
            // First, or what arrives during the first scan would be neither listed nor announced.
            beforeScan.run();
            List<Origin> found = new ArrayList<>(Scanner.attached(context.config(), context.mounts()));
            try {
                found.addAll(Scanner.dropped(context.config()));
                lastScanError = "";
            } catch (IOException failure) {
                reportScanError(failure);
                places().stream()
                        .map(place -> place.origin)
                        .filter(Origin.Dropped.class::isInstance)
                        .forEach(found::add);
            }
            update(found);
        } catch (RuntimeException failure) {
            reportScanError(failure);
        } finally {
            scanStarted = 0;
        }
    }

    private void reportScanError(Exception failure) {
        String message = Errors.message(failure);
        if (!message.equals(lastScanError)) {
            LOG.error("cannot scan: {}", message, failure);
        }
        lastScanError = message;
    }

    private synchronized void update(List<Origin> found) {
        Set<String> present = new HashSet<>();
        for (Origin origin : found) {
            if (!present.add(origin.key())) {
                continue;
            }
            Place place = places.get(origin.key());
            if (place != null && (place.gone || wasUnmountedUnder(place, origin))) {
                remove(place);
                place = null;
            }
            boolean isInReach = !(origin instanceof Origin.Attached attached) || attached.isInReach();
            if (place == null && isInReach) {
                place = new Place(origin);
                places.put(origin.key(), place);
            }
            if (place != null) {
                place.origin = origin;
                visit(place);
            }
        }
        places().stream().filter(place -> !present.contains(place.origin.key())).forEach(this::remove);
    }

    /** A drive that someone else unmounts or mounts is a new arrival. One that a run has unmounted stays as it is. */
    private boolean wasUnmountedUnder(Place place, Origin now) {
        if (!(place.origin instanceof Origin.Attached before && now instanceof Origin.Attached after)) {
            return false;
        }
        Volume was = before.volume();
        boolean wasMounted = before.isInReach() && was.mountPoint() != null;
        boolean isMounted = after.isInReach() && after.volume().mountPoint() != null;
        return wasMounted != isMounted && !(wasMounted && place.isReleasing);
    }

    private void remove(Place place) {
        places.remove(place.origin.key());
        if (!context.isStopping()) {
            visitors.execute(() -> releaseQuietly(place));
        }
        // An entry that is renamed or deleted leaves its run with open files that still work.
        if (place.origin instanceof Origin.Attached && !place.isReleasing) {
            place.gone = true;
            cancelRun(place);
        }
    }

    private static void releaseQuietly(Place place) {
        try {
            place.releaseAgain();
        } catch (IOException failure) {
            LOG.warn("{}: {}", place.origin.location(), Errors.message(failure));
        }
    }

    private synchronized void visit(Place place) {
        if (context.isStopping() || place.gone || places.get(place.origin.key()) != place) {
            return;
        }
        if (visiting.add(place)) {
            visitors.execute(() -> ended(place, look(place)));
        } else {
            missedScan.add(place);
        }
    }

    private Duration look(Place place) {
        try {
            return new Visit(context, place).run();
        } catch (IOException | RuntimeException | OutOfMemoryError failure) {
            String message = Errors.message(failure);
            place.requestedJobs.clear();
            place.retries.clear();
            place.show(Place.State.FAILED, message, null, null);
            if (place.isNews(message) && !place.gone) {
                LOG.error("{}: {}", place.origin.location(), message, failure);
            }
            return Duration.ZERO;
        }
    }

    private synchronized void ended(Place place, Duration wait) {
        visiting.remove(place);
        boolean again = missedScan.remove(place);
        if (wait.isPositive() && timed.add(place) && !context.isStopping()) {
            later(() -> revisit(place), wait);
        } else if (again && !wait.isPositive()) {
            visit(place);
        }
    }

    private synchronized void revisit(Place place) {
        timed.remove(place);
        visit(place);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Both tasks handle their own errors.
    private void later(Runnable task, Duration delay) {
        timer.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
    }

    private static void cancelRun(Place place) {
        Place.Active active = place.active;
        if (active != null) {
            active.meter().cancel();
        }
    }
}
