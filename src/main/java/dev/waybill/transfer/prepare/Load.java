package dev.waybill.transfer.prepare;

import dev.waybill.format.manifest.BlobPaths;
import dev.waybill.format.manifest.BlobType;
import dev.waybill.format.manifest.Disposition;
import dev.waybill.io.Failure;
import dev.waybill.transfer.engine.PathFilter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A source, and what its blobs are to be.
 *
 * @param destination a container, with or without a prefix; empty where the items' names start with their container
 * @param type null to choose by each name
 */
public record Load(
        Source source,
        String destination,
        @Nullable BlobType type,
        @Nullable Disposition disposition,
        @Nullable Path metadata,
        @Nullable Path properties,
        PathFilter filter) {

    /** Checks {@code NAME[/PREFIX]} as a user typed it, and drops slashes at its ends. */
    public static String checkDestination(String typed) throws Failure {
        if (typed.contains("://")) {
            throw Failure.usage("the container is a URL. Give only its name and any prefix, as in projects/2026");
        }
        String destination = typed.replaceAll("^/+|/+$", "");
        String problem = BlobPaths.problem(destination + "/x");
        if (problem == null && destination.contains("//")) {
            problem = "'" + typed + "' has two slashes in a row";
        }
        if (problem != null) {
            throw Failure.usage(problem);
        }
        return destination;
    }

    String blobPath(Item item) {
        return destination.isEmpty() ? item.name() : destination + "/" + item.name();
    }

    BlobType typeOf(Item item) {
        return item.type() != null ? item.type() : type != null ? type : BlobType.forName(item.name());
    }
}
