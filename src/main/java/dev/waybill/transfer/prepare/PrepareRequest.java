package dev.waybill.transfer.prepare;

import dev.waybill.format.manifest.Credential;
import dev.waybill.transfer.engine.DriveRef;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What to put on which drives. The caller closes the sources.
 *
 * @param credential null keeps the one in a drive's manifest, if it has one
 * @param series null for a single command
 */
public record PrepareRequest(
        List<Load> loads,
        List<DriveRef> drives,
        @Nullable Credential credential,
        Path stateDir,
        Set<Option> options,
        @Nullable Series series) {

    /** What departs from the default. */
    public enum Option {
        DRY_RUN,
        NO_READ_BACK,
        /** Copy also what earlier drives of an unfinished shipment hold. */
        START_OVER,
        /** Write what the export service would: a manifest named after the drive, with no credential. */
        EXPORT
    }

    boolean has(Option option) {
        return options.contains(option);
    }
}
