package dev.waybill.format.drivelog;

import dev.waybill.format.manifest.Entry;
import dev.waybill.format.manifest.Range;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How one blob ended.
 *
 * @param blobPath the manifest's, unless the blob was renamed
 * @param disposition null where nothing was imported
 * @param metadata null where the blob has none, and likewise {@code properties}
 */
public record BlobLog(
        Entry entry,
        String blobPath,
        Status status,
        @Nullable Status disposition,
        Function<Range, Status> ranges,
        @Nullable Status metadata,
        @Nullable Status properties) {

    public BlobLog withRanges(Function<Range, Status> other) {
        return new BlobLog(entry, blobPath, status, disposition, other, metadata, properties);
    }
}
