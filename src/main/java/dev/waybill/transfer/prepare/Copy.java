package dev.waybill.transfer.prepare;

import dev.waybill.format.manifest.Blob;
import dev.waybill.format.manifest.BlobType;
import dev.waybill.format.manifest.FilePaths;
import dev.waybill.format.manifest.HashedPath;
import dev.waybill.format.manifest.Range;
import dev.waybill.hash.Md5;
import dev.waybill.store.StoredBlob;
import dev.waybill.store.StoredBlob.Provenance;
import dev.waybill.store.StoredBlob.State;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One blob on its way to a drive. Once it is begun, only the writer's thread changes it. */
final class Copy {
    final Task task;
    final LoadedList list;
    final Item item;
    /** Where an earlier run's checkpoint ends. */
    final long start;

    /** The row of its checkpoint, or zero. */
    long row;
    /** Every byte before this has been handed to the file. */
    long reached;

    private final List<Range> ranges = new ArrayList<>(1);

    Copy(Task task, LoadedList list, Item item, @Nullable StoredBlob checkpoint) {
        this.task = task;
        this.list = list;
        this.item = item;
        this.row = checkpoint == null ? 0 : checkpoint.id();
        if (checkpoint != null && checkpoint.provenance().stamp().equals(item.stamp())) {
            reached = checkpoint.provenance().copied();
            ranges.addAll(checkpoint.blob().ranges());
        }
        this.start = reached;
    }

    void add(long offset, long length, Md5 hash) {
        String id = task.type() == BlobType.BLOCK ? Range.blockId(ranges.size()) : null;
        ranges.add(new Range(offset, length, id, hash));
    }

    StoredBlob partial() {
        return stored(
                State.PARTIAL,
                ranges.stream().filter(range -> range.end() <= reached).toList(),
                null,
                null);
    }

    StoredBlob whole(@Nullable SettingsFile metadata, @Nullable SettingsFile properties) {
        return stored(
                State.WRITTEN,
                ranges,
                metadata == null ? null : metadata.reference,
                properties == null ? null : properties.reference);
    }

    private StoredBlob stored(
            State state, List<Range> listed, @Nullable HashedPath metadata, @Nullable HashedPath properties) {
        Blob blob = new Blob(
                list.load().blobPath(item),
                FilePaths.fromRelative(task.path()),
                null,
                item.snapshot(),
                item.length(),
                list.load().disposition(),
                task.type(),
                listed,
                metadata,
                properties);
        long copied = state == State.PARTIAL ? reached : 0;
        Provenance provenance = new Provenance(list.source().identity(), item.stamp(), task.writesFile(), copied);
        // Hashing in place reads the drive past the cache, which is all that a read-back would do.
        return new StoredBlob(row, state, !task.writesFile(), item.modified(), list.list(), blob, provenance);
    }
}
