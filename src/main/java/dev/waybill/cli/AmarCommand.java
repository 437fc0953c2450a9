package dev.waybill.cli;

import picocli.CommandLine.Command;

@Command(name = "amar", description = "Read, check and write Amanda archives.")
final class AmarCommand {}
