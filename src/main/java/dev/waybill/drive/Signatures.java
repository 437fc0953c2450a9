package dev.waybill.drive;

import dev.waybill.io.Errors;
import dev.waybill.io.Failure;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Asks util-linux's blkid, which knows over a hundred formats, what a device holds. */
public final class Signatures {
    private static final int NOTHING_FOUND = 2;
    private static final int SEVERAL_FOUND = 8;

    private Signatures() {}

    /** Null only where blkid ran and found nothing. */
    public static @Nullable String describe(Path path) {
        Program.Result result;
        try {
            result = Tags.blkid(path);
        } catch (Failure failure) {
            return "unknown data (" + Errors.message(failure) + ")";
        }
        Tags tags = Tags.parse(result.output());
        if (result.exit() == SEVERAL_FOUND || tags.get("ID_FS_AMBIVALENT") != null) {
            return "several file systems or partition tables";
        }
        if (!result.succeeded()) {
            boolean isEmpty = result.exit() == NOTHING_FOUND && result.output().isBlank();
            return isEmpty ? null : "unknown data (" + result.reason() + ")";
        }
        String type = tags.get("ID_FS_TYPE");
        if (type != null) {
            String label = tags.get("ID_FS_LABEL");
            String kind = "filesystem".equals(tags.get("ID_FS_USAGE")) ? "a file system (" : "data (";
            return kind + type + (label == null ? "" : ", labelled " + label) + ")";
        }
        // For an empty partition, blkid succeeds and prints only the partition's entry.
        String table = tags.get("ID_PART_TABLE_TYPE");
        if (table != null) {
            return "a partition table (" + table + ")";
        }
        return result.output().isBlank() ? "unknown data (blkid did not say what it found)" : null;
    }
}
