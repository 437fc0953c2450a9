package dev.waybill.format.manifest;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One blob of a manifest.
 *
 * @param blobPath the container, a slash and the blob's name
 * @param filePath as the manifest has it, such as {@code \pictures\a.jpg}; see {@link FilePaths}
 * @param disposition null means the default, which is to rename
 */
public record Blob(
        String blobPath,
        String filePath,
        @Nullable String clientData,
        @Nullable String snapshot,
        long length,
        @Nullable Disposition disposition,
        BlobType type,
        List<Range> ranges,
        @Nullable HashedPath metadata,
        @Nullable HashedPath properties) {

    public Blob withDisposition(@Nullable Disposition other) {
        return new Blob(blobPath, filePath, clientData, snapshot, length, other, type, ranges, metadata, properties);
    }

    /** The bytes that the ranges cover. */
    public long listedBytes() {
        long bytes = 0;
        for (Range range : ranges) {
            bytes += range.length();
        }
        return bytes;
    }

    /** The blob's path, and its snapshot where it is one. */
    public String title() {
        return title(blobPath, snapshot);
    }

    public static String title(String blobPath, @Nullable String snapshot) {
        return snapshot == null ? blobPath : blobPath + " (snapshot " + snapshot + ")";
    }
}
