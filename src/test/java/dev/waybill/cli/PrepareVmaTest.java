package dev.waybill.cli;

import static dev.waybill.cli.PrepareCommandTest.copied;
import static dev.waybill.cli.Routes.prepare;
import static dev.waybill.testing.Data.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.waybill.format.vma.VmaHeader;
import dev.waybill.format.vma.VmaHeader.Device;
import dev.waybill.format.vma.VmaWriter;
import dev.waybill.io.BadSectors;
import dev.waybill.io.Meter;
import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.Tools;
import dev.waybill.testing.VmaFiles;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Element;

class PrepareVmaTest {
    @TempDir
    Path temp;

    Staging host;

    @BeforeEach
    void stage() throws IOException {
        host = new Staging(temp);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                VmaFiles.FOUR_DISKS + ".zst",
                "one-disk.vma.lzo",
                "out-of-order.vma",
                "odd-sizes.vma",
                "all-zero.vma",
                "vmstate.vma"
            })
    void qemuFindsEachVhdEqualToItsSourceDisk(String sample) throws Exception {
        Tools.require("qemu-img");
        Path raw = temp.resolve("raw");
        Cli.run("vma", "extract", VmaFiles.sample(sample), raw).expect(0);
        assertThat(Data.tree(raw)).isEqualTo(VmaFiles.tree(sample));

        Cli.Result result =
                prepare(host, "vma:" + VmaFiles.sample(sample), host.drive).expect(0);

        assertThat(result.findings("vma-vmstate")).hasSize(sample.startsWith("vmstate") ? 1 : 0);
        host.restore().expect(0);
        assertThat(Data.tree(host.restored.resolve("box"))).isEqualTo(Data.tree(host.drive.resolve("box")));
        for (VmaFiles.Expected disk : VmaFiles.disks(sample)) {
            Path vhd = host.restored.resolve("box/" + disk.name() + ".vhd");
            assertThat(Files.size(vhd)).isEqualTo(Math.ceilDiv(disk.size(), MIB) * MIB + 512);
            Tools.run("qemu-img", "compare", "-f", "vpc", "-F", "raw", vhd, raw.resolve(disk.fileName()));
            assertThat(Cli.parse(Tools.run("qemu-img", "info", "--output=json", "-f", "vpc", vhd))
                            .get("virtual-size")
                            .asLong())
                    .isEqualTo(Files.size(vhd) - 512);
        }
        assertThat(host.drive.resolve("box/qemu-server.conf")).hasSameBinaryContentAs(raw.resolve("qemu-server.conf"));
    }

    @Test
    void aSparseDiskFitsASmallNtfsDriveAndListsOnlyItsData() throws Exception {
        String source = "vma:" + VmaFiles.sample("sparse-8g.vma.zst");
        try (LoopDevice _ = Routes.smallDrive(host.drive, 16)) {
            prepare(host, source, host.drive).expect(0);
            host.verify().expect(0);
            List<Element> ranges = Staging.elements(host.manifest(), "PageRange");
            assertThat(ranges.stream()
                            .mapToLong(range -> Long.parseLong(range.getAttribute("Length")))
                            .sum())
                    .isBetween(65_536L, 2L * MIB);

            // The same bytes on another day and drive, and nothing to do on this one.
            prepare(host, source, temp.resolve("other")).expect(0);
            assertThat(Staging.elements(temp.resolve("other/DriveManifest.xml"), "PageRange"))
                    .map(range -> range.getAttribute("Hash"))
                    .isEqualTo(ranges.stream()
                            .map(range -> range.getAttribute("Hash"))
                            .toList());
            assertThat(copied(prepare(host, source, host.drive).expect(0))).isZero();
        }
    }

    @Test
    void aSecondRunReadsNoMoreThanTheHeader() throws Exception {
        Path archive = backup(8, 1);
        prepare(host, "vma:" + archive, host.drive).expect(0);
        try (BadSectors _ = BadSectors.failing(archive, 6 * MIB, 7 * MIB)) {
            assertThat(copied(prepare(host, "vma:" + archive, host.drive).expect(0)))
                    .isZero();
            prepare(host, "vma:" + archive, temp.resolve("other")).expect(4);
        }
    }

    @Test
    void aCutOrDamagedArchiveGivesNoBlob() throws Exception {
        List<byte[]> parts = VmaFiles.parts(VmaFiles.bytes("one-disk.vma"));
        byte[] zstd = VmaFiles.bytes("one-disk.vma.zst");
        byte[] gzip = VmaFiles.bytes("one-disk.vma.gz");
        for (byte[] damaged : List.of(
                VmaFiles.join(parts.subList(0, parts.size() - 1).toArray(byte[][]::new)),
                VmaFiles.flip(zstd, zstd.length - 1),
                VmaFiles.flip(gzip, gzip.length - 6),
                Arrays.copyOf(zstd, zstd.length - 2),
                "no archive at all".getBytes(UTF_8))) {
            Path archive = Data.write(temp.resolve("bad.vma"), damaged);

            assertThat(prepare(host, "vma:" + archive, host.drive).expect(1).findings("source-damaged"))
                    .hasSize(1);

            assertThat(host.drive).isEmptyDirectory();
        }
    }

    @Test
    void disksSpreadOverDrives() throws Exception {
        Path archive = backup(5, 3);
        Path second = temp.resolve("second");
        try (LoopDevice _ = Routes.smallDrive(host.drive, 16)) {
            assertThat(copied(prepare(host, "vma:" + archive, host.drive).expect(5)))
                    .isEqualTo(2);
            assertThat(copied(prepare(host, "vma:" + archive, second).expect(0)))
                    .isEqualTo(1);
            host.run("restore", second, host.drive, "--to", host.restored).expect(0);
        }
        for (int id = 1; id <= 3; id++) {
            assertHoldsDisk(host.restored, id, 5);
        }
    }

    @Test
    void interruptedItGoesOnInsideTheDisk() throws Exception {
        Path archive = backup(12, 1);
        interrupt(archive);
        Path part = host.drive.resolve("box/.disk1.vhd.waybill-part");
        Object inode = Files.readAttributes(part, "unix:ino").get("ino");
        byte[] saved = Files.readAllBytes(part);

        prepare(host, "vma:" + archive, host.drive).expect(0);

        assertThat(Files.readAttributes(host.drive.resolve("box/disk1.vhd"), "unix:ino")
                        .get("ino"))
                .isEqualTo(inode);
        assertThat(Files.readAllBytes(host.drive.resolve("box/disk1.vhd"))).isNotEqualTo(saved);
        assertHoldsDisk(host.drive, 1, 12);
    }

    @Test
    void whatTheDriveSpoiledBeforeAResumeIsNeverListed() throws Exception {
        Path archive = backup(12, 1);
        interrupt(archive);
        // The last cluster came first, and only a run that does not write it again would leave this bit as it is.
        Data.flipBit(host.drive.resolve("box/.disk1.vhd.waybill-part"), 12 * MIB - 1);

        assertThat(prepare(host, "vma:" + archive, host.drive, "--no-read-back")
                        .expect(1)
                        .findings("read-back-failed"))
                .hasSize(1);

        assertThat(Data.tree(host.drive)).isEmpty();
        prepare(host, "vma:" + archive, host.drive).expect(0);
        assertHoldsDisk(host.drive, 1, 12);
    }

    @Test
    void aSourceThatIsNoFileIsAUsageError() throws Exception {
        assertThat(prepare(host, "vma:" + temp.resolve("none"), host.drive)
                        .expect(2)
                        .all())
                .contains("no such file");
        assertThat(prepare(host, "vma:" + temp, host.drive).expect(2).all()).contains("is a folder");
    }

    private void interrupt(Path archive) throws Exception {
        Meter meter = new Meter();
        Object[] arguments = Routes.arguments(host, "vma:" + archive, host.drive, "--limit-rate", "16M");
        CompletableFuture<Cli.Result> run = CompletableFuture.supplyAsync(() -> Cli.runWithMeter(meter, arguments));
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(2))
                .until(() ->
                        meter.read().phase().equals("copying") && meter.read().done() > 2 * MIB);
        meter.cancel();
        run.get().expect(130);
        assertThat(host.manifest()).doesNotExist();
    }

    /** Disks of random bytes, whose clusters are interleaved and come from the last to the first. */
    private Path backup(int mebibytes, int disks) throws IOException {
        List<Device> devices = new ArrayList<>();
        List<MemorySegment> contents = new ArrayList<>();
        for (int id = 1; id <= disks; id++) {
            devices.add(new Device(id, "disk" + id, (long) mebibytes * MIB));
            contents.add(MemorySegment.ofArray(Data.random(id, mebibytes * MIB)));
        }
        Path archive = temp.resolve("backup.vma");
        try (OutputStream out = Files.newOutputStream(archive)) {
            VmaWriter writer = new VmaWriter(out, new VmaHeader(new UUID(1, 2), 1_700_000_000, List.of(), devices));
            for (long cluster = devices.getFirst().clusters() - 1; cluster >= 0; cluster--) {
                for (Device device : devices) {
                    writer.write(
                            device,
                            cluster,
                            contents.get(device.id() - 1).asSlice(cluster * VmaHeader.CLUSTER, VmaHeader.CLUSTER));
                }
            }
            writer.finish();
        }
        return archive;
    }

    private static void assertHoldsDisk(Path root, int id, int mebibytes) throws IOException {
        byte[] vhd = Files.readAllBytes(root.resolve("box/disk" + id + ".vhd"));
        assertThat(Arrays.mismatch(vhd, Data.random(id, mebibytes * MIB))).isEqualTo(mebibytes * MIB);
    }
}
