package dev.waybill.cli;

import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Builds the tree of commands. */
final class Commands {
    private static final List<Class<?>> ALL = List.of(
            DrivesCommand.class,
            PrepareCommand.class,
            VerifyCommand.class,
            RestoreCommand.class,
            UploadCommand.class,
            DownloadCommand.class,
            RepairCommand.class,
            FindCommand.class,
            VmaCommand.class,
            AmarCommand.class,
            KeepCommand.class,
            StructuredCommand.class,
            DaemonCommand.class,
            ConfigCommand.class,
            JobsCommand.class);

    private Commands() {}

    /** Reflecting over every command would double the start-up time, so a command named first is the only one built. */
    static CommandLine build(Waybill root, String... args) {
        CommandLine line = new CommandLine(root);
        for (Class<?> command : ALL) {
            if (args.length > 0 && command.getAnnotation(Command.class).name().equals(args[0])) {
                return configure(line.addSubcommand(command));
            }
        }
        for (Class<?> command : ALL) {
            line.addSubcommand(command);
        }
        return configure(line);
    }

    private static CommandLine configure(CommandLine line) {
        // A file's name may start with @.
        return line.setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
    }
}
