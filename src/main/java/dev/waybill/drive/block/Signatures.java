package dev.waybill.drive.block;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Asks util-linux's blkid, which knows over a hundred formats, what a device holds. */
final class Signatures {
    private static final int NOTHING_FOUND = 2;
    private static final int SEVERAL_FOUND = 8;
    private static final int PATIENCE_SECONDS = 60;

    private Signatures() {}

    /** Null only where blkid ran and found nothing. */
    static @Nullable String describe(Path path) {
        String program = Stream.of("/usr/sbin/blkid", "/sbin/blkid")
                .filter(candidate -> Files.isExecutable(Path.of(candidate)))
                .findFirst()
                .orElse("blkid");
        try {
            Process blkid = new ProcessBuilder(
                            program, "-p", "-o", "export", path.toAbsolutePath().toString())
                    .redirectErrorStream(true)
                    .start();
            try {
                if (!blkid.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
                    return "unknown data (blkid did not answer)";
                }
                return interpret(
                        blkid.exitValue(), new String(blkid.getInputStream().readAllBytes(), UTF_8));
            } finally {
                blkid.destroyForcibly();
            }
        } catch (IOException | InterruptedException _) {
            return "unknown data (blkid, of util-linux, could not be run)";
        }
    }

    private static @Nullable String interpret(int exit, String output) {
        if (exit == SEVERAL_FOUND) {
            return "several file systems or partition tables";
        }
        if (exit != 0) {
            return exit == NOTHING_FOUND && output.isBlank() ? null : "unknown data (" + output.strip() + ")";
        }
        Map<String, String> tags = new HashMap<>();
        output.lines().map(line -> line.split("=", 2)).forEach(pair -> tags.put(pair[0], pair[pair.length - 1]));
        if (tags.containsKey("TYPE")) {
            String kind = "filesystem".equals(tags.get("USAGE")) ? "a file system (" : "data (";
            return kind + tags.get("TYPE") + (tags.containsKey("LABEL") ? ", labelled " + tags.get("LABEL") : "") + ")";
        }
        // For an empty partition, blkid succeeds and prints only the partition's entry.
        return tags.containsKey("PTTYPE") ? "a partition table (" + tags.get("PTTYPE") + ")" : null;
    }
}
