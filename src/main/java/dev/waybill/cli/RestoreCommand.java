package dev.waybill.cli;

import dev.waybill.io.Closer;
import dev.waybill.io.Failure;
import dev.waybill.transfer.Outcome;
import dev.waybill.transfer.engine.DriveRef;
import dev.waybill.transfer.restore.Restore;
import dev.waybill.transfer.restore.RestoreRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "restore",
        description = {"Copy the blobs off drives, checking each hash on the way.", "Run it again to resume."},
        footer = {"%nExample:", "  waybill restore /media/AZ-01 /media/AZ-02 --to /srv/restored"})
final class RestoreCommand implements Action {
    @Parameters(paramLabel = "DRIVE", arity = "1..*", description = DriveOptions.DRIVE + " A disk image will do too.")
    List<Path> drives = new ArrayList<>();

    @Option(names = "--to", paramLabel = "FOLDER", required = true, description = "Each blob goes to FOLDER/BlobPath.")
    Path to = Path.of("");

    @Option(names = "--manifest", paramLabel = "FILE", description = "The manifest, where a single drive has several.")
    @Nullable
    Path manifest;

    @Option(names = "--overwrite", description = "Replace files that exist with other contents.")
    boolean overwrite;

    @Mixin
    DriveOptions driveOptions = new DriveOptions();

    @Mixin
    FilterOptions filterOptions = new FilterOptions();

    @Mixin
    WriteOptions writeOptions = new WriteOptions();

    @Override
    public Outcome run(Invocation invocation) throws IOException {
        if (manifest != null && drives.size() > 1) {
            throw Failure.usage("--manifest goes with a single DRIVE");
        }
        try (Closer closer = new Closer()) {
            List<DriveRef> refs = driveOptions.attach(drives, true, closer, invocation).stream()
                    .map(ref -> ref.withManifest(manifest))
                    .toList();
            return Restore.run(
                    RestoreRequest.toFolder(refs, to, filterOptions.filter(), overwrite, writeOptions.dryRun),
                    invocation.run());
        }
    }
}
