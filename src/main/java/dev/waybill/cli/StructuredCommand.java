package dev.waybill.cli;

import picocli.CommandLine.Command;

@Command(name = "structured", description = "Encode, decode and check Azure Structured Body messages.")
final class StructuredCommand {}
