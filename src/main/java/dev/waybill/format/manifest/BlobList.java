package dev.waybill.format.manifest;

import org.jspecify.annotations.Nullable;

/** What the blobs of one list share. */
public record BlobList(
        @Nullable String id,
        @Nullable HashedPath metadata,
        @Nullable HashedPath properties) {
    public static final BlobList PLAIN = new BlobList(null, null, null);
}
