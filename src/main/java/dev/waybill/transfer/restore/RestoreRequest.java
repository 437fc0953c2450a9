package dev.waybill.transfer.restore;

import dev.waybill.transfer.engine.DriveRef;
import dev.waybill.transfer.engine.PathFilter;
import java.nio.file.Path;
import java.util.List;

/**
 * What to restore.
 *
 * @param destination the folder that the sink writes, which must not lie on a drive
 * @param filter applies to blob paths
 * @param dryRun only for the report: the sink itself must write nothing
 */
public record RestoreRequest(
        List<DriveRef> drives, Path destination, Sink.Opener sink, PathFilter filter, boolean dryRun) {}
