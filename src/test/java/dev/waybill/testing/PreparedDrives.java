package dev.waybill.testing;

import dev.waybill.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Prepared drives, for tests of what happens to them afterwards. */
public final class PreparedDrives {
    private PreparedDrives() {}

    /** Puts these files in the container {@code box} of a folder or a mounted drive. */
    public static Path make(Path drive, String driveId, Map<String, byte[]> files) throws IOException {
        Path work = Files.createTempDirectory("waybill-source");
        try {
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                Data.write(work.resolve("source").resolve(file.getKey()), file.getValue());
            }
            Cli.run(
                            "prepare",
                            work.resolve("source"),
                            "--to",
                            Files.createDirectories(drive),
                            "--drive-id",
                            driveId,
                            "--container",
                            "box",
                            "--state-dir",
                            work.resolve("state"))
                    .expect(0);
            return drive;
        } finally {
            TempFolders.delete(work);
        }
    }
}
