package dev.waybill.daemon;

import dev.waybill.config.Config;
import dev.waybill.config.Job;
import dev.waybill.config.Task;
import dev.waybill.drive.DiskImage;
import dev.waybill.drive.Volume;
import dev.waybill.io.FileInfo;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One look at one place: what is there, whether it has settled, and which work is due. It then does that work. */
final class Visit {
    private final Context context;
    private final Config config;
    private final Place place;
    private final Agenda agenda;
    private Duration wait = Duration.ZERO;

    private interface Mounting {
        Medium open() throws IOException;
    }

    Visit(Context context, Place place) {
        this.context = context;
        this.config = context.config();
        this.place = place;
        this.agenda = new Agenda(context, place);
    }

    /** Returns when to come again, or zero where the next scan will do. */
    Duration run() throws IOException {
        place.releaseAgain();
        place.lookAtMounts();
        switch (place.origin) {
            case Origin.Attached(Volume volume, boolean isInReach) -> {
                Path mountPoint = volume.mountPoint();
                if (isInReach && mountPoint != null) {
                    visitFolder(Medium.at(mountPoint), null);
                } else if (isInReach) {
                    visitUnmounted(volume);
                }
            }
            case Origin.Dropped(Path entry) -> visitDropped(entry);
        }
        return wait;
    }

    private void visitDropped(Path entry) throws IOException {
        FileInfo info = FileInfo.find(entry);
        if (info == null) {
            agenda.unmatched("it is a link to nothing, or its name is not UTF-8");
        } else if (info.type() == FileInfo.Type.FOLDER) {
            Medium medium = Medium.at(entry);
            Volume volume = medium.volume();
            boolean isMountPoint = volume != null && !Files.isSymbolicLink(entry);
            String own = isMountPoint ? "" : identityOfEntry(entry) + " ";
            visitFolder(medium, own + (volume == null ? "folder" : Medium.identityOf(volume)));
        } else if (info.type() == FileInfo.Type.FILE) {
            visitFile(entry, Settling.signatureOf(info));
        } else {
            agenda.unmatched("it is " + info.type().description());
        }
    }

    /** A mounted volume, or a folder. These are cheap to look at, so each scan does. */
    private void visitFolder(Medium medium, @Nullable String entryIdentity) throws IOException {
        Volume volume = medium.volume();
        if (volume == null && entryIdentity == null) {
            return;
        }
        String identity = entryIdentity != null ? entryIdentity : Medium.identityOf(Objects.requireNonNull(volume));
        DriveWork drive = new DriveWork(context, place, medium, identity);
        DriveWork.Manifest manifest = drive.manifest();
        describe(medium, manifest);
        String surface = identity + (manifest == null ? "" : manifest.signature());
        boolean isKnown = surface.equals(place.concludedAt);
        // A drive is searched for archives as it arrives. A folder may still be filled later.
        boolean withArchives = volume == null || !isKnown || place.hasRequests();
        List<Work> offered = drive.find(manifest, withArchives);
        if (isKnown && !agenda.hasDue(offered)) {
            return;
        }
        StringBuilder archives = new StringBuilder();
        for (Work work : offered) {
            archives.append(work.restoresVm() ? work.subject() + work.version().now() : "");
        }
        if (hasSettled(volume == null ? Settling.signatureOfTree(medium.root()) : surface + archives)) {
            place.concludedAt = surface;
            agenda.carryOut(offered, () -> drive.find(drive.manifest(), false), medium, whyNothing(manifest));
        }
    }

    private void visitUnmounted(Volume volume) throws IOException {
        List<Job> jobs = config.jobs().stream()
                .filter(job -> Scanner.mayMount(job, volume))
                .toList();
        String identity = Medium.identityOf(volume);
        place.volume = place.volume == null ? volume : place.volume;
        if (needsLook(identity) && hasSettled(identity) && !jobs.isEmpty()) {
            place.concludedAt = identity;
            mountAndWork(jobs, identity, null, () -> Medium.mounting(volume, keyFiles(jobs), context.mounts()));
        }
    }

    private void visitFile(Path file, String signature) throws IOException {
        if (!needsLook(signature) || !hasSettled(signature)) {
            return;
        }
        Work archive = ArchiveWork.dropped(context, file);
        place.concludedAt = signature;
        List<Job> jobs = config.jobs().stream()
                .filter(job -> !(job.task() instanceof Task.Import))
                .toList();
        if (archive != null) {
            agenda.carryOut(archive);
        } else if (!jobs.isEmpty() && DiskImage.isImage(file)) {
            String identity = identityOfEntry(file) + " image";
            mountAndWork(jobs, identity, identity, () -> Medium.attaching(file, keyFiles(jobs), context.mounts()));
        } else {
            agenda.unmatched("it is neither a disk image nor a VMA archive that a restore-vm job names");
        }
    }

    private void mountAndWork(List<Job> jobs, String outerIdentity, @Nullable String entryIdentity, Mounting mounting)
            throws IOException {
        place.show(Place.State.WAITING, "being mounted", null, null);
        Medium medium;
        try {
            medium = mounting.open();
        } catch (IOException failure) {
            // As a run, so that it is in the history, and the job's on-failure command hears of it.
            Work.Action fail = (_, _) -> {
                throw failure;
            };
            String serial = Objects.requireNonNullElse(Medium.serialOf(place.volume), "");
            Job due = jobs.stream()
                    .filter(job -> !Work.waitsForSchedule(job) || place.requestedJobs.contains(job.name()))
                    .findFirst()
                    .orElseThrow(() -> failure);
            Work unmountable = new Work(
                    due,
                    outerIdentity + " not mounted",
                    () -> "",
                    place.origin.location().toString(),
                    serial,
                    fail);
            agenda.carryOut(unmountable);
            return;
        }
        try (Closeable _ = () -> place.release(medium)) {
            String identity =
                    entryIdentity != null ? entryIdentity : Medium.identityOf(Objects.requireNonNull(medium.volume()));
            DriveWork drive = new DriveWork(context, place, medium, identity);
            DriveWork.Manifest manifest = drive.manifest();
            describe(medium, manifest);
            agenda.carryOut(
                    drive.find(manifest, true),
                    () -> drive.find(drive.manifest(), false),
                    medium,
                    whyNothing(manifest));
        }
    }

    private boolean needsLook(String signature) {
        return place.hasRequests() || !signature.equals(place.concludedAt);
    }

    private boolean hasSettled(String signature) {
        wait = place.settling.remaining(signature, config.settle());
        if (wait.isPositive() && place.state() == Place.State.UNMATCHED) {
            place.show(Place.State.WAITING, "waiting for it to stay unchanged", null, null);
        }
        return !wait.isPositive();
    }

    private void describe(Medium medium, DriveWork.@Nullable Manifest manifest) {
        place.volume = medium.volume();
        if (medium.serial() == null && manifest != null && !manifest.driveId().isEmpty()) {
            place.driveId = manifest.driveId();
        }
    }

    private static String whyNothing(DriveWork.@Nullable Manifest manifest) {
        return manifest == null
                ? "it has no manifest and no archive that a job names, and no import job names it"
                : "it has a manifest, but no job's type and drives fit it";
    }

    /** The same after a rename or a restart, and another for a new copy, even one that reuses the inode. */
    private static String identityOfEntry(Path entry) throws IOException {
        BasicFileAttributes attributes =
                Files.readAttributes(entry, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        return "entry " + Files.getAttribute(entry, "unix:ino", LinkOption.NOFOLLOW_LINKS) + " "
                + attributes.creationTime();
    }

    private static List<Path> keyFiles(List<Job> jobs) {
        return jobs.stream()
                .flatMap(job -> Stream.ofNullable(job.handling().bitLockerKeyFile()))
                .distinct()
                .toList();
    }
}
