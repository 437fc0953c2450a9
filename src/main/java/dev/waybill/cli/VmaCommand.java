package dev.waybill.cli;

import picocli.CommandLine.Command;

@Command(name = "vma", description = "Read, check, restore and write Proxmox VMA archives.")
final class VmaCommand {}
