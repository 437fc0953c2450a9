package dev.waybill.cli;

import static dev.waybill.testing.Data.MIB;
import static dev.waybill.testing.VmaFiles.FOUR_DISKS;
import static dev.waybill.testing.VmaFiles.sample;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.io.FileInfo;
import dev.waybill.io.OpenFile;
import dev.waybill.testing.Data;
import dev.waybill.testing.Samples;
import dev.waybill.testing.Tools;
import dev.waybill.testing.VmaFiles;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.TimeZone;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each command on the archives that Proxmox's own tool wrote. */
class VmaSamplesTest {
    @TempDir
    Path temp;

    @ParameterizedTest
    @MethodSource("dev.waybill.testing.VmaFiles#all")
    void listsAsProxmoxDoesAndVerifies(String name) throws IOException {
        assertThat(listInUtc(sample(name))).isEqualTo(Files.readString(sample("list/" + name + ".txt")));
        Cli.run("vma", "verify", sample(name)).expect(0);
    }

    @ParameterizedTest
    @MethodSource("dev.waybill.testing.VmaFiles#small")
    void extractsFromFilesAndPipes(String name) throws IOException {
        Cli.run("vma", "extract", sample(name), temp.resolve("a")).expect(0);
        assertThat(Data.tree(temp.resolve("a"))).isEqualTo(VmaFiles.tree(name));
        Cli.runWithInput(Files.newInputStream(sample(name)), "vma", "extract", "-", temp.resolve("b"))
                .expect(0);
        assertThat(Data.tree(temp.resolve("b"))).isEqualTo(VmaFiles.tree(name));
    }

    @Test
    void aLargeDiskStaysSparse() throws Exception {
        var result =
                Cli.run("vma", "extract", sample("sparse-8g.vma.zst"), temp).expect(0);
        assertThat(result.out()).contains("DEVINFO " + temp + "/tmp-disk-drive-scsi0.raw 8589934592\n");
        assertThat(FileInfo.find(temp.resolve("disk-drive-scsi0.raw")).allocated())
                .isLessThan(4 * MIB);
        // Reading 8 GiB of holes would take longer than hashing them.
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        byte[] zeros = new byte[MIB];
        try (OpenFile disk = OpenFile.read(temp.resolve("disk-drive-scsi0.raw"))) {
            for (long at = 0; at < disk.size(); at += MIB) {
                byte[] part = zeros;
                if (disk.nextData(at) < at + MIB) {
                    part = new byte[MIB];
                    disk.read(MemorySegment.ofArray(part), at);
                }
                digest.update(part);
            }
        }
        assertThat(HexFormat.of().formatHex(digest.digest()))
                .isEqualTo(VmaFiles.disks("sparse-8g.vma.zst").getFirst().sha256());
    }

    @Test
    void theStartOfARealBackupListsButDoesNotVerify() throws IOException {
        Path archive = Samples.thirdParty("vma/dissect-test.vma.gz");
        assertThat(listInUtc(archive)).isEqualTo(Files.readString(Path.of(archive + ".list.txt")));
        assertThat(Cli.run("vma", "verify", archive).expect(1).err()).contains("drive-scsi0 lacks", "first cluster 23");
    }

    @Test
    void verifySaysWhetherTheDataHasAChecksum() {
        assertThat(Cli.run("vma", "verify", sample("one-disk.vma")).out()).contains("the disk data has no checksum");
        var compressed = Cli.run("vma", "verify", sample("one-disk.vma.lzo"), "--json");
        assertThat(compressed.findings("vma-no-checksum")).isEmpty();
        assertThat(compressed.json("vma-verified").getFirst().toString())
                .contains("\"compression\":\"lzop\",\"dataChecksum\":true");
    }

    @Test
    void verboseGivesProxmoxsLines() {
        assertThat(Cli.run("vma", "verify", "-v", sample("one-disk.vma")).out())
                .startsWith("CFG: size: 465")
                .contains(
                        "progress 100% (read 8388608 bytes, duration ",
                        "total bytes read 8388608, sparse bytes 8056832 (96%)\n",
                        "space reduction due to 4K zero blocks 77.8%\n");
        assertThat(Cli.run("vma", "verify", sample("no-disks.vma"), "-v").out()).contains("contains no image data");
    }

    @Test
    void configPrintsTheBytesAsTheyAre() throws IOException {
        Path archive = sample("config-edges.vma");
        Path binary = Data.write(
                temp.resolve("b"),
                Cli.run("vma", "config", archive, "-c", "b256.bin").bytes());
        assertThat(Data.sha256(binary))
                .isEqualTo(VmaFiles.tree("config-edges.vma").get("b256.bin"));
        assertThat(Cli.run("vma", "config", archive, "--json")
                        .json("vma-config")
                        .getFirst()
                        .path("text")
                        .asText())
                .hasSize(474)
                .isEqualTo(Cli.run("vma", "config", archive).out());
        assertThat(Cli.run("vma", "config", archive, "-c", "x").expect(2).err()).contains("empty.conf, b256.bin");
    }

    @Test
    void disksCanBeChosenAndAnUnknownNameListsTheKnown() throws IOException {
        Path out = temp.resolve("out");
        assertThat(Cli.run("vma", "extract", sample(FOUR_DISKS), "-d", "scsi0", out)
                        .expect(2)
                        .err())
                .contains("drive-efidisk0, drive-scsi0, drive-scsi1");
        assertThat(out).doesNotExist();
        Cli.run("vma", "extract", sample(FOUR_DISKS), "-d", "drive-scsi1,drive-efidisk0", out)
                .expect(0);
        assertThat(Data.tree(out))
                .containsOnlyKeys(
                        "qemu-server.conf", "qemu-server.fw", "disk-drive-scsi1.raw", "disk-drive-efidisk0.raw");
    }

    @Test
    void aContainerBackupIsNamedAsOne() throws IOException {
        Tools.require("tar", "zstd");
        Data.write(temp.resolve("etc/hostname"), "ct");
        Tools.run("tar", "--zstd", "-C", temp, "-cf", temp.resolve("ct.vma"), "etc");
        assertThat(Cli.run("vma", "list", temp.resolve("ct.vma")).expect(1).err())
                .contains("tar archive", "container");
    }

    @ParameterizedTest
    @ValueSource(strings = {"list", "config", "verify", "extract", "create"})
    void helpHasAnExample(String command) {
        assertThat(Cli.run("vma", command, "--help").expect(0).out()).contains("  waybill vma " + command + " ");
    }

    private static String listInUtc(Path archive) {
        TimeZone before = TimeZone.getDefault();
        TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
        try {
            return Cli.run("vma", "list", archive).expect(0).out();
        } finally {
            TimeZone.setDefault(before);
        }
    }
}
