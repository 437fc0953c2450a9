package dev.waybill.daemon;

import dev.waybill.config.Task;
import dev.waybill.drive.Mount;
import dev.waybill.drive.Volume;
import dev.waybill.store.RunRecord;
import dev.waybill.store.RunRecord.State;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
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
    private boolean released;

    Agenda(Context context, Place place) {
        this.context = context;
        this.place = place;
    }

    boolean hasDue(List<Work> offered) throws IOException {
        for (Work work : offered) {
            if (isDue(work)) {
                return true;
            }
        }
        place.requestedJobs.removeIf(
                job -> offered.stream().noneMatch(work -> work.job().name().equals(job)));
        return false;
    }

    /**
     * Runs what is due, and shows the result.
     *
     * @param medium null for an archive in the drop folder
     */
    void carryOut(List<Work> offered, @Nullable Medium medium, String whyNothing) throws IOException {
        place.offered = offered.stream().map(Work::key).collect(Collectors.toUnmodifiableSet());
        Set<String> requested = Set.copyOf(place.requestedJobs);
        Set<String> retried = Set.copyOf(place.retries);
        List<Work> due = new ArrayList<>();
        for (Work work : offered) {
            if (isDue(work)) {
                due.add(work);
            }
        }
        try {
            for (int i = 0; i < due.size(); i++) {
                runInTurn(due.get(i), medium, i == due.size() - 1);
            }
        } finally {
            // Only now, so that a schedule which fires during its own run does not start it again.
            place.requestedJobs.removeAll(requested);
            due.forEach(work -> place.requestedJobs.remove(work.job().name()));
            place.retries.removeAll(retried);
        }
        if (medium != null && medium.isMountedByDaemon()) {
            medium.close();
            released = true;
        }
        if (offered.isEmpty()) {
            unmatched(whyNothing);
        } else {
            showResult(offered, medium);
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

    private void runInTurn(Work work, @Nullable Medium medium, boolean isLast) throws IOException {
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
                runner.run(isRetry, () -> {
                    if (isLast && medium != null) {
                        release(work, medium);
                    }
                });
            }
        }
        if (runner != null) {
            if (isLast) {
                showResult(List.of(work), medium);
            }
            runner.runHook();
        }
    }

    private void release(Work work, Medium medium) throws IOException {
        if (medium.isMountedByDaemon()) {
            medium.close();
            released = true;
        } else if (work.job().handling().unmount()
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
            released = true;
        }
        if (released && !medium.isImage() && !place.gone) {
            LOG.info("{} is unmounted, and safe to pull", place.origin.location());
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
    private void showResult(List<Work> offered, @Nullable Medium medium) throws IOException {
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
        Volume volume = medium == null || medium.isImage() ? null : medium.volume();
        boolean isSafe = volume != null && (released || volume.readOnly());
        Place.State state =
                isUnfinished(run) ? Place.State.FAILED : isSafe ? Place.State.SAFE_TO_PULL : Place.State.DONE;
        String advice = volume != null && !isSafe ? ". Unmount it before you pull it" : "";
        boolean isCopy = run.type().equals("restore-vm")
                && !run.location().startsWith(place.origin.location().toString());
        String message = isCopy ? "run " + run.id() + " had this same backup, as " + run.location() : run.summary();
        if (isCopy && place.isNews(message)) {
            LOG.info("{}: not restored again: {}", place.origin.location(), message);
        }
        place.show(state, message + advice, run.job(), run.id());
    }

    private static boolean isUnfinished(RunRecord run) {
        return run.state() != State.SUCCEEDED && run.state() != State.PARTIAL && run.state() != State.SKIPPED;
    }
}
