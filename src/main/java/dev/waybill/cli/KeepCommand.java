package dev.waybill.cli;

import picocli.CommandLine.Command;

@Command(name = "keep", description = "Store and read Arvados Keep collections.")
final class KeepCommand {}
