package dev.waybill.format.drivelog;

import dev.waybill.format.manifest.Range;
import java.util.Map;
import java.util.NavigableMap;

/**
 * What a copy log says of one blob that did not end as plain {@code Completed}.
 *
 * @param path the container and the name that the service gave the blob
 * @param status the service's word, with its message where it gave one
 * @param disposition the status of the ImportDisposition, or empty
 * @param failedRanges the length of each range that did not arrive, by its offset
 * @param settingsFailed whether the metadata or the properties did not arrive
 */
public record LoggedBlob(
        Kind kind,
        String path,
        String status,
        String disposition,
        NavigableMap<Long, Long> failedRanges,
        boolean settingsFailed) {
    /** What the entry asks for. */
    public enum Kind {
        FAILED,
        /** It arrived, under a name that follows Azure's rules. */
        RENAMED,
        /** It failed, and is no blob. */
        AZURE_FILE
    }

    /** Whether any byte of a range is among those that failed. */
    public boolean failed(Range range) {
        Map.Entry<Long, Long> before = failedRanges.lowerEntry(range.end());
        return before != null && before.getKey() + before.getValue() > range.offset();
    }

    public boolean has(Status wanted) {
        return status.equalsIgnoreCase(wanted.toString());
    }

    public boolean hasDisposition(Status wanted) {
        return disposition.equalsIgnoreCase(wanted.toString());
    }
}
