package dev.waybill.daemon;

import dev.waybill.config.Task;
import dev.waybill.drive.Mount;
import dev.waybill.store.RunRecord;
import dev.waybill.store.RunRecord.State;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Does the work that is due at a place, one run after the other, and then lets go of the drive. */
final class Agenda {
    private static final Logger LOG = LoggerFactory.getLogger(Agenda.class);

    private final Context context;
    private final Place place;
    private final Deque<Work> due = new ArrayDeque<>();
    private final List<Work> taken = new ArrayList<>();
    private List<Work> offered = List.of();

    /** Finds the work at a place, due or not. */
    interface Offer {
        List<Work> find() throws IOException;
    }

    Agenda(Context context, Place place) {
        this.context = context;
        this.place = place;
    }

    boolean hasDue(List<Work> found) throws IOException {
        for (Work work : found) {
            if (isDue(work)) {
                return true;
            }
        }
        place.requestedJobs.removeIf(
                job -> found.stream().noneMatch(work -> work.job().name().equals(job)));
        return false;
    }

    /** Runs work that needs no drive, if it is due, and shows the result. */
    void carryOut(Work work) throws IOException {
        carryOut(List.of(work), () -> List.of(work), null, "");
    }

    /**
     * Runs what is due, and shows the result.
     *
     * @param afterFilling is asked once an import has run, whose manifest is work for other jobs
     */
    void carryOut(List<Work> found, Offer afterFilling, @Nullable Medium medium, String whyNothing) throws IOException {
        Set<String> requested = Set.copyOf(place.requestedJobs);
        Set<String> retried = Set.copyOf(place.retries);
        offer(found);
        try {
            for (Work work = due.poll(); work != null; work = due.poll()) {
                runInTurn(work, afterFilling, medium);
            }
        } finally {
            // Only now, so that a schedule which fires during its own run does not start it again.
            place.requestedJobs.removeAll(requested);
            taken.forEach(work -> place.requestedJobs.remove(work.job().name()));
            place.retries.removeAll(retried);
        }
        if (medium != null && medium.isMountedByDaemon()) {
            place.release(medium);
        }
        if (offered.isEmpty()) {
            unmatched(whyNothing);
        } else {
            showResult(medium);
        }
    }

    void unmatched(String why) {
        place.requestedJobs.clear();
        place.show(Place.State.UNMATCHED, "no job takes it: " + why, null, null);
        if (place.isNews(why)) {
            LOG.warn("{}: no job matches: {}", place.origin.location(), why);
        }
    }

    private boolean isDue(Work work) throws IOException {
        List<RunRecord> history = context.runs().of(work.job().name(), work.subject());
        if (work.isSpent(history)) {
            return false;
        }
        boolean isRequested =
                !work.restoresVm() && place.requestedJobs.contains(work.job().name());
        if (isRequested || place.retries.contains(work.key())) {
            return true;
        }
        return work.isDue(history)
                && !place.attempted.contains(work.key() + work.version().now());
    }

    private void offer(List<Work> found) throws IOException {
        offered = found;
        place.offered = found.stream().map(Work::key).collect(Collectors.toUnmodifiableSet());
        Set<String> had = taken.stream().map(Work::key).collect(Collectors.toSet());
        due.clear();
        for (Work work : found) {
            if (!had.contains(work.key()) && isDue(work)) {
                due.add(work);
            }
        }
    }

    private void runInTurn(Work work, Offer afterFilling, @Nullable Medium medium) throws IOException {
        taken.add(work);
        place.show(Place.State.WAITING, "waiting for its turn", work.job().name(), null);
        Runner runner = null;
        try (Turns.Turn turn = context.turns.queue(needs(work, medium))) {
            boolean admitted = context.turns.await(
                    turn, () -> context.config().parallelRuns(), () -> context.isStopping() || place.gone);
            // The same archive or drive may have come by another way, and had its run meanwhile.
            if (admitted && isDue(work)) {
                place.attempted.add(work.key() + work.version().now());
                boolean isRetry = place.retries.remove(work.key());
                runner = new Runner(context, place, work, medium);
                runner.run(isRetry, isWell -> {
                    if (isWell && work.job().task() instanceof Task.Import) {
                        offer(afterFilling.find());
                    }
                    if (due.isEmpty() && medium != null) {
                        release(medium);
                    }
                });
            }
        }
        if (runner != null) {
            if (due.isEmpty()) {
                showResult(medium);
            }
            boolean isSafe = place.state() == Place.State.SAFE_TO_PULL;
            if (isSafe) {
                LOG.info("{} is safe to pull", place.origin.location());
            }
            runner.runHook(isSafe);
        }
    }

    private void release(Medium medium) throws IOException {
        if (medium.isMountedByDaemon()) {
            place.release(medium);
        } else if (taken.stream().anyMatch(work -> work.job().handling().unmount())
                && medium.volume() != null
                && medium.isThere()
                && !context.isStopping()) {
            place.isReleasing = true;
            try {
                Mount.unmount(medium.root());
            } catch (IOException failure) {
                place.isReleasing = false;
                throw failure;
            }
        }
    }

    private static Set<String> needs(Work work, @Nullable Medium medium) throws IOException {
        Set<String> needs = new HashSet<>(Set.of(work.key()));
        if (medium != null) {
            needs.add(medium.lockKey());
        }
        if (work.job().task() instanceof Task.RestoreVm task) {
            task.devices().values().forEach(device -> needs.add("target " + device));
        }
        return needs;
    }

    /** A failure is shown before any success, and else the latest run. */
    private void showResult(@Nullable Medium medium) throws IOException {
        List<RunRecord> latest = new ArrayList<>();
        for (Work work : offered) {
            context.runs().of(work.job().name(), work.subject()).stream()
                    .findFirst()
                    .ifPresent(latest::add);
        }
        RunRecord run = latest.stream()
                .max(Comparator.comparing(Agenda::isUnfinished).thenComparingLong(RunRecord::id))
                .orElse(null);
        if (run == null) {
            place.show(
                    Place.State.WAITING,
                    "waiting for the job's schedule",
                    offered.getFirst().job().name(),
                    null);
            return;
        }
        boolean isDrive = medium != null && !medium.isImage() && medium.volume() != null;
        Place.State state =
                isUnfinished(run) ? Place.State.FAILED : isDrive ? Place.State.SAFE_TO_PULL : Place.State.DONE;
        boolean isCopy = run.type().equals("restore-vm")
                && !run.location().startsWith(place.origin.location().toString());
        String message = isCopy ? "run " + run.id() + " had this same backup, as " + run.location() : run.summary();
        if (isCopy && place.isNews(message)) {
            LOG.info("{}: not restored again: {}", place.origin.location(), message);
        }
        place.lookAtMounts();
        place.show(state, message, run.job(), run.id());
    }

    private static boolean isUnfinished(RunRecord run) {
        return run.state() != State.SUCCEEDED && run.state() != State.PARTIAL && run.state() != State.SKIPPED;
    }
}
