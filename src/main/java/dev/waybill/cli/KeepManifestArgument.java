package dev.waybill.cli;

import dev.waybill.format.keep.KeepManifest;
import dev.waybill.transfer.keep.ManifestFile;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** The MANIFEST that most keep commands take first. */
final class KeepManifestArgument {
    @Parameters(index = "0", paramLabel = "MANIFEST", description = "The manifest's file, or - for standard input.")
    Path path = Path.of("-");

    KeepManifest read(Invocation invocation, ManifestFile.Layout layout) throws IOException {
        return path.toString().equals("-")
                ? ManifestFile.read(invocation.terminal().in(), "standard input", layout, invocation.run())
                : ManifestFile.read(path, layout, invocation.run());
    }
}
