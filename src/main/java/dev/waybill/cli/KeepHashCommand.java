package dev.waybill.cli;

import dev.waybill.transfer.Event;
import dev.waybill.transfer.Outcome;
import dev.waybill.transfer.keep.ManifestFile;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "hash",
        description = "Print a manifest's portable data hash. Like an Arvados server, this does not normalize first.",
        footer = {"%nExample:", "  waybill keep hash run-7.manifest"})
final class KeepHashCommand implements Action {
    @Mixin
    KeepManifestArgument manifest = new KeepManifestArgument();

    record Hash(String portableDataHash) implements Event {
        @Override
        public String type() {
            return "hash";
        }

        @Override
        public List<String> lines() {
            return List.of(portableDataHash);
        }
    }

    @Override
    public Outcome run(Invocation invocation) throws IOException {
        invocation
                .printer()
                .print(new Hash(
                        manifest.read(invocation, ManifestFile.Layout.STRICT).portableDataHash()));
        return Outcome.OK;
    }
}
