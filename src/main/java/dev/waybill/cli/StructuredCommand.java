package dev.waybill.cli;

import dev.waybill.transfer.structured.Place;
import java.nio.file.Path;
import picocli.CommandLine.Command;

@Command(
        name = "structured",
        description = "Encode, decode and check Azure Structured Body messages.",
        subcommands = {StructuredEncodeCommand.class, StructuredDecodeCommand.class, StructuredVerifyCommand.class},
        footer = {"%nExample:", "  waybill structured encode disk.img disk.xsm"})
final class StructuredCommand {
    static final Path STANDARD_STREAM = Path.of("-");

    static Place.In source(Path argument, Invocation invocation) {
        return argument.equals(STANDARD_STREAM)
                ? new Place.Reading(invocation.terminal().in(), "standard input")
                : new Place.Named(argument);
    }

    static Place.Out target(Path argument, Invocation invocation) {
        return argument.equals(STANDARD_STREAM)
                ? new Place.Writing(invocation.printer().dataOutput(), "standard output")
                : new Place.Named(argument);
    }
}
