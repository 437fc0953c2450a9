package dev.waybill.daemon;

import static dev.waybill.testing.Data.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.waybill.cli.Cli;
import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.RunningDaemon;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A drive's whole life, with the real daemon, real NTFS and a real tree. */
class MainJobTest {
    @TempDir
    Path temp;

    @Test
    void fillsVerifiesAndRestoresADriveAndNamesAChangedByte() throws Exception {
        Path jdk = Path.of(System.getProperty("java.home")).toRealPath();
        Path image = Data.sparse(temp.resolve("images/vm.vhd"), 2048L * MIB);
        Data.writeAt(image, 700L * MIB, Data.random(1, 5 * MIB));
        try (LoopDevice loop = LoopDevice.ntfs(temp.resolve("drive.img"), 1024L * MIB, "AZ-01");
                RunningDaemon daemon = new RunningDaemon(temp)) {
            daemon.configure("""
                      - name: ship
                        type: import
                        drives: {label: "az-*"}
                        drive-id: LOOP-{label}
                        sources:
                          - {path: %s, container: jdk}
                          - {path: images, container: disks/2026}
                      - {name: receive, type: export, restore-to: "restored/{drive-id}"}
                      - {name: scrub, type: verify, schedule: "0 2 29 2 *"}
                    """.formatted(jdk)).start();

            Path drive = loop.mountNtfs(daemon.media.resolve("disk"));
            assertThat(daemon.awaitRun(1, "succeeded").get("driveId").asText()).isEqualTo("LOOP-AZ-01");
            Cli.Result filled = daemon.show(1);
            assertThat(filled.findings("drive-id-unchecked")).hasSize(1);
            assertThat(filled.json("prepared").getFirst().get("readBack").asBoolean())
                    .isTrue();
            assertThat(daemon.run("find", "vm.vhd").expect(0).out()).contains("LOOP-AZ-01");
            assertThat(daemon.awaitDrive("disk", "done").get("message").asText())
                    .contains("Unmount " + drive);

            Files.createSymbolicLink(daemon.drop.resolve("arrival"), drive);
            assertThat(daemon.awaitRun(2, "succeeded").get("job").asText()).isEqualTo("receive");
            assertThat(Data.tree(temp.resolve("restored/LOOP-AZ-01/jdk")))
                    .isNotEmpty()
                    .isEqualTo(Data.tree(jdk));
            assertThat(Files.mismatch(image, temp.resolve("restored/LOOP-AZ-01/disks/2026/vm.vhd")))
                    .isEqualTo(-1);

            Files.delete(daemon.drop.resolve("arrival"));
            daemon.until(() -> daemon.status().get("drives").size() == 1);
            Data.flipBit(drive.resolve("jdk/lib/modules"), 9 * MIB);
            daemon.run("jobs", "run", "scrub").expect(0);
            daemon.awaitRun(3, "failed");
            JsonNode damage = daemon.show(3).findings("hash-mismatch").getFirst();
            assertThat(damage.get("subject").asText()).isEqualTo("jdk/lib/modules");
            assertThat(damage.get("offset").asLong()).isEqualTo(8 * MIB);
            assertThat(damage.get("length").asLong()).isEqualTo(4 * MIB);
            assertThat(daemon.stop()).isZero();
            assertThat(daemon.runs()).hasSize(3);
        }
    }
}
