package dev.waybill.cli;

import static dev.waybill.testing.Data.MIB;
import static dev.waybill.testing.VmaFiles.FOUR_DISKS;
import static dev.waybill.testing.VmaFiles.sample;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.Tools;
import dev.waybill.testing.VmaFiles;
import java.io.BufferedReader;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VmaTargetMapTest {
    @TempDir
    Path temp;

    @Test
    void answersOverAFifoAsQmrestoreDrivesIt() throws Exception {
        Path fifo = temp.resolve("map.fifo");
        Tools.run("mkfifo", fifo);
        Path file = Data.write(temp.resolve("vm-disk.raw"), Data.random(1, 16 * MIB));
        try (LoopDevice device = LoopDevice.attach(Data.write(temp.resolve("lv"), Data.random(2, 32 * MIB)))) {
            Process vma = Cli.process("vma", "extract", "-v", "-r", fifo, "-", temp.resolve("out"))
                    .redirectInput(sample(FOUR_DISKS).toFile())
                    .redirectErrorStream(true)
                    .start();
            try (BufferedReader output = vma.inputReader()) {
                assertThat(output.lines()
                                .takeWhile(line -> !line.startsWith("CTIME: "))
                                .toList())
                        .hasSize(6);
                assertThat(temp.resolve("out/qemu-server.conf")).content().contains("#qmdump#map:");
                try (var map = new FileOutputStream(fifo.toFile())) {
                    map.write(
                            ("format=raw:throttling.bps=900000000:throttling.group=local:1:drive-scsi0=" + device.path()
                                            + "\nformat=raw:0:drive-scsi1=" + file
                                            + "\nskip=drive-efidisk0\nskip=drive-tpmstate0-backup\ndone\n")
                                    .getBytes());
                    assertThat(output.lines().toList()).anyMatch(line -> line.startsWith("progress 100%"));
                    assertThat(vma.waitFor()).isZero();
                }
            } finally {
                vma.destroyForcibly();
            }
            assertThat(Data.sha256(device.path()))
                    .isEqualTo(VmaFiles.tree(FOUR_DISKS).get("disk-drive-scsi0.raw"));
        }
        assertThat(Data.sha256(file)).isEqualTo(VmaFiles.tree(FOUR_DISKS).get("disk-drive-scsi1.raw"));
        assertThat(Data.tree(temp.resolve("out"))).containsOnlyKeys("qemu-server.conf", "qemu-server.fw");
    }

    @Test
    void aMapSavedOnWindowsReadsTheSame() throws IOException {
        Path target = Data.sparse(temp.resolve("target"), 8 * MIB);
        extract(("\r\n1:drive-scsi0=" + target + "\r\ndone\r\n").getBytes(StandardCharsets.UTF_16))
                .expect(0);
        assertThat(Data.sha256(target))
                .isEqualTo(VmaFiles.disks("one-disk.vma").getFirst().sha256());
    }

    @ParameterizedTest
    @CsvSource({
        "done, 2, no line for drive-scsi0",
        "skip=scsi0, 2, It has: drive-scsi0",
        "format=qcow2:0:drive-scsi0=TARGET, 2, only raw targets",
        "drive-scsi0=TARGET, 2, is neither",
        "0:drive-scsi0=TARGET, 3, a qcow2 image",
        "0:drive-scsi0=TARGET.typo, 3, does not exist"
    })
    void aBadMapWritesNoDisk(String line, int exit, String message) throws IOException {
        Path target = Data.sparse(temp.resolve("target"), 8 * MIB);
        Data.writeAt(target, 0, new byte[] {'Q', 'F', 'I', (byte) 0xFB});
        String before = Data.sha256(target);
        assertThat(extract(line.replace("TARGET", target.toString()).getBytes())
                        .expect(exit)
                        .err())
                .contains(message);
        assertThat(Data.sha256(target)).isEqualTo(before);
    }

    private Cli.Result extract(byte[] map) throws IOException {
        return Cli.run(
                "vma",
                "extract",
                sample("one-disk.vma"),
                temp.resolve("out"),
                "-r",
                Data.write(temp.resolve("map"), map));
    }
}
