package dev.waybill.cli;

import dev.waybill.transfer.Outcome;
import dev.waybill.transfer.keep.KeepVerify;
import dev.waybill.transfer.keep.ManifestFile;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description =
                "Check a manifest. With --volume, also name each missing or damaged block, and the files that need it.",
        footer = {"%nExample:", "  waybill keep verify run-7.manifest --volume /srv/keep"})
final class KeepVerifyCommand implements Action {
    @Mixin
    KeepManifestArgument manifest = new KeepManifestArgument();

    @Option(names = "--volume", paramLabel = "FOLDER", description = "The volume whose blocks to check.")
    @Nullable
    Path volume;

    @Override
    public Outcome run(Invocation invocation) throws IOException {
        invocation.printer().findingsAreResults();
        return KeepVerify.verify(manifest.read(invocation, ManifestFile.Layout.STRICT), volume, invocation.run());
    }
}
