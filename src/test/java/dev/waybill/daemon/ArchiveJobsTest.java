package dev.waybill.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.cli.Cli;
import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.RunningDaemon;
import dev.waybill.testing.Samples;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Archives as the sources and destinations of jobs. */
class ArchiveJobsTest {
    @TempDir
    Path temp;

    @Test
    void everyKindOfSourceGoesOnADriveAndComesOffUnpackedOrAsACollection() throws Exception {
        Path source = temp.resolve("source");
        Data.write(source.resolve("small/a"), "a");
        Data.write(source.resolve("small/b"), "b");
        Files.copy(Samples.own("vma/one-disk.vma.zst"), source.resolve("backup.vma.zst"));
        Data.write(
                temp.resolve("collection"),
                Cli.run("keep", "put", source.resolve("small"), "--volume", Files.createDirectory(temp.resolve("keep")))
                        .expect(0)
                        .out());
        String ship = """
                  - name: ship
                    type: import
                    drives: {label: ARCHIVES}
                    drive-id: D1
                    sources:
                      - {path: source, container: files, pack-small-files: 1K}
                      - {path: "vma:source/backup.vma.zst", container: disks}
                      - {path: "amar:%s", container: amanda}
                      - {path: "keep:collection", volume: keep, container: arvados}
                """.formatted(Samples.own("amanda/one.amar"));
        try (LoopDevice loop = LoopDevice.ntfs(temp.resolve("drive.img"), 64 * Data.MIB, "ARCHIVES");
                RunningDaemon daemon = new RunningDaemon(temp)) {
            Path drive = loop.mountNtfs(daemon.media.resolve("disk"));
            daemon.configure(ship + "  - {name: open, type: export, restore-to: out, unpack: true}\n")
                    .start();
            daemon.awaitRun(1, "succeeded");
            assertThat(drive.resolve("files/small/a")).doesNotExist();

            Files.createSymbolicLink(daemon.drop.resolve("arrival"), drive);
            daemon.awaitRun(2, "succeeded");
            daemon.configure(ship + "  - {name: store, type: export, restore-to: \"keep:volume\"}\n");
            daemon.run("daemon", "reload").expect(0);
            daemon.awaitRun(3, "succeeded");

            assertThat(Data.tree(temp.resolve("out")).keySet())
                    .contains("files/small/a", "amanda/hello.txt", "arvados/b", "disks/drive-scsi0.vhd")
                    .anyMatch(path -> path.endsWith("disk-drive-scsi0.raw"));
            assertThat(daemon.show(3).out()).containsPattern("[0-9a-f]{32}\\+\\d+");
            assertThat(Data.tree(temp.resolve("volume"))).isNotEmpty();
        }
    }
}
