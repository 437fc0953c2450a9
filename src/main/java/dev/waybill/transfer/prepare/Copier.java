package dev.waybill.transfer.prepare;

import dev.waybill.drive.Drives;
import dev.waybill.format.manifest.BlobSettings;
import dev.waybill.format.manifest.BlobType;
import dev.waybill.format.manifest.Range;
import dev.waybill.io.Buffers;
import dev.waybill.io.Failure;
import dev.waybill.io.Meter;
import dev.waybill.io.SystemFailure;
import dev.waybill.store.StoredBlob;
import dev.waybill.transfer.Finding;
import dev.waybill.transfer.engine.HashPipeline;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads a drive's planned items from their sources, each byte once, into the pipeline that hashes and writes them. */
final class Copier {
    /** Past this many in a row the source is taken to be gone, and not merely to have bad files. */
    static final int MOST_IO_FAILURES = 10;

    private final Target target;
    private final List<LoadedList> lists;
    private final Tally tally;
    private final Meter meter;
    private final HashPipeline pipeline;
    private final DriveWriter writer;
    private @Nullable Gathering gathering;
    private int ioFailures;

    /** Marks an error as the source's, which costs one item, unlike the drive's, which ends the run. */
    private static final class Unreadable extends Exception {
        private static final long serialVersionUID = 1;

        final IOException failure;

        Unreadable(IOException failure) {
            super(failure);
            this.failure = failure;
        }
    }

    private interface Read<T> {
        T get() throws IOException;
    }

    private Copier(Target target, List<LoadedList> lists, Tally tally, HashPipeline pipeline, DriveWriter writer) {
        this.target = target;
        this.lists = lists;
        this.tally = tally;
        this.meter = tally.run.meter();
        this.pipeline = pipeline;
        this.writer = writer;
    }

    static void run(Target target, List<LoadedList> lists, Tally tally) throws IOException {
        try (DriveWriter writer = new DriveWriter(target, tally);
                HashPipeline pipeline = new HashPipeline()) {
            new Copier(target, lists, tally, pipeline, writer).copyAll();
        }
    }

    private void copyAll() throws IOException {
        try (Closeable _ = this::dropGathering) {
            target.tasks.forEach(in -> copy(Task.readFrom(in)));
            gather();
        } catch (Failure failure) {
            if (meter.isCancelled() || ioFailures >= MOST_IO_FAILURES) {
                checkpoint();
            }
            throw failure;
        }
        checkpoint();
    }

    private void checkpoint() throws IOException {
        pipeline.then(writer::checkpoint);
        pipeline.drain();
    }

    private void copy(Task task) throws IOException {
        pipeline.rest();
        meter.checkCancelled();
        LoadedList list = lists.get(task.list());
        if (gathering != null && !gathering.serves(task)) {
            gather();
        }
        if (list.source() instanceof ScatteredSource && task.writesFile()) {
            if (gathering == null) {
                checkpoint();
                gathering = new Gathering(target, list, tally, this::hashGathered);
            }
            gathering.add(task);
            return;
        }
        StoredBlob earlier = task.earlier() == 0 ? null : target.record.get(task.earlier());
        if (task.kind() == Task.Kind.RELABEL) {
            pipeline.then(() -> writer.relabel(Objects.requireNonNull(earlier), list));
            return;
        }
        String blobPath = list.load().blobPath(task.item());
        try {
            Content content = fromSource(() -> list.open(task.item(), tally));
            try (content) {
                Copy copy = new Copy(task, list, content.item(), earlier);
                copy.pack = content instanceof PackContent packed ? packed.index() : null;
                boolean isEmptyPack = copy.pack != null && copy.pack.files().isEmpty();
                if (!isEmptyPack && !copy(copy, content)) {
                    tally.leaveOutChanged(blobPath);
                    pipeline.then(writer::abandon);
                }
            }
            ioFailures = 0;
        } catch (Unreadable unreadable) {
            boolean isIo = tally.leaveOutUnreadable(blobPath, unreadable.failure);
            pipeline.then(isIo ? writer::suspend : writer::abandon);
            if (isIo && ++ioFailures >= MOST_IO_FAILURES) {
                throw new Failure(
                        Failure.Kind.IO,
                        list.source().identity() + " keeps failing. Mend it, then run the command again to resume",
                        unreadable.failure);
            }
        }
    }

    /** Runs the pass of the scattered source whose tasks have been collected, if there is one. */
    private void gather() throws IOException {
        if (gathering != null) {
            pipeline.drain();
            gathering.run();
            dropGathering();
        }
    }

    private void dropGathering() throws IOException {
        try (Gathering _ = gathering) {
            gathering = null;
        }
    }

    private void hashGathered(List<Gathered> items) throws IOException {
        boolean fromMedium = Drives.ofHost().bypassLowerCaches(target.drive.path()) == null;
        for (Gathered item : items) {
            pipeline.rest();
            String blobPath = item.copy.list.load().blobPath(item.copy.item);
            try (Gathered.Stored content = item.readFrom(target.root.read(item.temporary), target.drive)) {
                if (!copy(item.copy.asGathered(fromMedium && content.isDirect()), content)) {
                    String message = "left out: the drive gave back something else than the source held when it was"
                            + " checked. Run again; if this recurs with a source at rest, do not trust the drive";
                    tally.leaveOut(Finding.error("read-back-failed", blobPath, message));
                    pipeline.then(writer::abandon);
                }
            } catch (Unreadable unreadable) {
                if (!(unreadable.failure instanceof SystemFailure)) {
                    // The drive is gone, and what is recorded of the item must stay for when it is back.
                    throw unreadable.failure;
                }
                tally.leaveOutUnreadable(blobPath, unreadable.failure);
                pipeline.then(writer::abandon);
            }
        }
        checkpoint();
    }

    /** Returns false where the source changed. */
    private boolean copy(Copy copy, Content content) throws IOException, Unreadable {
        long length = copy.item.length();
        if (copy.task.type().lengthProblem(length) != null) {
            return false;
        }
        long position = copy.start;
        pipeline.then(() -> writer.begin(copy));
        meter.skip(position);
        while (position >= 0 && position < length) {
            position = copy.task.type() == BlobType.PAGE
                    ? copyPages(content, position, length)
                    : copyBlock(content, position, length);
            long reached = position;
            if (reached >= 0 && reached < length) {
                pipeline.then(() -> writer.reached(reached));
            }
        }
        if (position < 0 || fromSource(content::hasChanged)) {
            return false;
        }
        SettingsFile metadata = settings(BlobSettings.METADATA, content);
        SettingsFile properties = settings(BlobSettings.PROPERTIES, content);
        pipeline.then(() -> writer.finish(metadata, properties));
        return true;
    }

    /** Returns the next position, or -1 where the source has shrunk. */
    private long copyBlock(Content content, long position, long length) throws IOException, Unreadable {
        MemorySegment data = read(content, position, Math.min(Range.MAX_LENGTH, length - position));
        if (data == null) {
            return -1;
        }
        pipeline.hash(data, hash -> writer.write(position, data, hash));
        return position + data.byteSize();
    }

    /** Works through one 4 MiB step of a fixed grid, so that a resumed copy lists the same ranges. */
    private long copyPages(Content content, long position, long length) throws IOException, Unreadable {
        long start = fromSource(() -> content.nextData(position)) / Buffers.ALIGNMENT * Buffers.ALIGNMENT;
        if (start >= length) {
            meter.skip(length - position);
            return length;
        }
        long stepEnd = Math.min(length, (start / Range.MAX_LENGTH + 1) * Range.MAX_LENGTH);
        long gap = PageRanges.gapFor(length);
        long end = fromSource(() -> endOfData(content, start, stepEnd, gap));
        MemorySegment data = read(content, start, end - start);
        if (data == null) {
            return -1;
        }
        meter.skip(start - position);
        for (PageRanges.Span span : PageRanges.find(data, gap)) {
            MemorySegment part = data.asSlice(span.start(), span.length());
            pipeline.hash(part, hash -> writer.write(start + span.start(), part, hash));
        }
        return end;
    }

    /** Where the next hole starts that is long enough to end a range. */
    private static long endOfData(Content content, long start, long limit, long gap) throws IOException {
        long data = content.nextData(start);
        while (data < limit) {
            long hole = Math.max(data + 1, content.nextHole(data));
            if (hole >= limit) {
                break;
            }
            hole = Buffers.roundUp(hole, Buffers.ALIGNMENT);
            data = content.nextData(hole);
            if (data - hole >= gap) {
                return Math.min(hole, limit);
            }
        }
        return limit;
    }

    private @Nullable MemorySegment read(Content content, long position, long length) throws IOException, Unreadable {
        meter.advance(length);
        MemorySegment memory = pipeline.reserve(length);
        return fromSource(() -> content.read(memory, position, length)) ? memory.asSlice(0, length) : null;
    }

    private static @Nullable SettingsFile settings(BlobSettings kind, Content content) throws Unreadable {
        try {
            byte[] file = kind == BlobSettings.METADATA ? content.metadata() : content.properties();
            return file == null ? null : new SettingsFile(kind, file);
        } catch (IOException failure) {
            throw new Unreadable(failure);
        }
    }

    private static <T> T fromSource(Read<T> read) throws Unreadable {
        try {
            return read.get();
        } catch (IOException failure) {
            throw new Unreadable(failure);
        }
    }
}
