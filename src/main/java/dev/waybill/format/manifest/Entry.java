package dev.waybill.format.manifest;

import org.jspecify.annotations.Nullable;

/**
 * A blob as it was read, with its list and its line.
 *
 * @param complete whether the manifest says all that is needed to check the blob's bytes. Where it does not, a problem
 *     was reported, and the blob holds what could be read.
 */
public record Entry(BlobList list, Blob blob, int line, boolean complete) {
    /** The blob's own metadata file, else its list's. */
    public @Nullable HashedPath metadata() {
        return blob.metadata() != null ? blob.metadata() : list.metadata();
    }

    /** The blob's own properties file, else its list's. */
    public @Nullable HashedPath properties() {
        return blob.properties() != null ? blob.properties() : list.properties();
    }
}
