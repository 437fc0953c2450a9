package dev.waybill.cli;

import static dev.waybill.testing.Data.MIB;
import static dev.waybill.testing.VmaFiles.join;
import static dev.waybill.testing.VmaFiles.parts;
import static dev.waybill.testing.VmaFiles.sample;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.waybill.io.BadSectors;
import dev.waybill.io.FileInfo;
import dev.waybill.io.Meter;
import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.Tools;
import dev.waybill.testing.VmaFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Restores to loop devices that were first filled with other bytes. */
class VmaDevicesTest {
    private static final byte OLD = (byte) 0xA5;

    @TempDir
    Path temp;

    private final List<AutoCloseable> cleanUp = new ArrayList<>();

    @AfterEach
    void detach() throws Exception {
        for (AutoCloseable each : cleanUp.reversed()) {
            each.close();
        }
    }

    @ParameterizedTest
    @MethodSource("dev.waybill.testing.VmaFiles#small")
    void everySampleGivesItsHashesAndLeavesTheRestAlone(String name) throws IOException {
        restoreAll(name, temp);
    }

    @ParameterizedTest
    @ValueSource(strings = {"odd-sizes.vma", "out-of-order.vma"})
    void sectorsOf4096BytesWork(String name) throws IOException {
        restoreAll(name, temp, "--sector-size", "4096");
    }

    @Test
    void aDeviceThatCannotPunchHolesIsZeroedToo() throws IOException {
        restoreAll("out-of-order.vma", ramfs());
    }

    @Test
    void aBlankDeviceThatCannotPunchHolesIsNotWrittenFull() throws IOException {
        LoopDevice device = attach(Data.sparse(ramfs().resolve("blank"), 64 * MIB));
        long before = sectorsWritten(device);
        restore("all-zero.vma", "--map", "drive-virtio0=" + device.path()).expect(0);
        assertThat(sectorsWritten(device) - before).isBetween(1L, 4L * MIB / 512);
    }

    @Test
    void zeroRangesAreFreed() throws IOException {
        Path image = filled(temp.resolve("thin"), 64 * MIB);
        restore("all-zero.vma", "--map", "drive-virtio0=" + attach(image).path())
                .expect(0);
        assertThat(FileInfo.find(image).allocated()).isLessThan(2 * MIB);
    }

    @Test
    void theRestoredFileSystemMounts() throws IOException {
        LoopDevice disk = attach(filled(temp.resolve("disk"), 24 * MIB));
        restore("gpt-ext4.vma.zst", "--map", "drive-scsi0=" + disk.path()).expect(0);
        LoopDevice partition = attach(disk.path(), "--offset", "1048576");
        assertThat(partition.mount(temp.resolve("mnt")).resolve("lost+found")).isDirectory();
    }

    @Test
    void aHalfRestoredDiskShowsNoPartitionTableUnlessItIsSalvaged() throws IOException {
        Path device = attach(filled(temp.resolve("disk"), 24 * MIB)).path();
        Path cut = cut("gpt-ext4.vma");
        assertThat(Cli.run("vma", "extract", cut, "--map", "drive-scsi0=" + device)
                        .expect(1)
                        .err())
                .contains("Do not start a VM");
        assertThat(Arrays.copyOf(Files.readAllBytes(device), MIB)).isEqualTo(new byte[MIB]);

        Cli.run("vma", "extract", cut, temp.resolve("out"), "--salvage", "--map", "drive-scsi0=" + device)
                .expect(5);
        byte[] salvaged = Files.readAllBytes(device);
        assertThat(new String(salvaged, 512, 8)).isEqualTo("EFI PART");
        assertThat(Arrays.copyOfRange(salvaged, 23 * MIB, 24 * MIB)).isEqualTo(new byte[MIB]);
        assertThat(temp.resolve("out/disk-drive-scsi0.raw.map")).content().endsWith(" lost\n");
    }

    @Test
    void verifyingFirstSparesTheDevice() throws IOException {
        Path device = attach(filled(temp.resolve("disk"), 24 * MIB)).path();
        String before = Data.sha256(device);
        Cli.run("vma", "extract", cut("gpt-ext4.vma"), "--verify-first", "--map", "drive-scsi0=" + device)
                .expect(1);
        restore("gpt-ext4.vma", "--dry-run", "--map", "drive-scsi0=" + device).expect(0);
        assertThat(Data.sha256(device)).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(longs = {600_000, 1_050_000, 20_000_000})
    void aDeviceThatReadsBackWrongNeverLooksWhole(long position) throws IOException {
        Path device = attach(filled(temp.resolve("disk"), 24 * MIB)).path();
        try (var _ = BadSectors.lying(device, position)) {
            assertThat(restore("gpt-ext4.vma", "--map", "drive-scsi0=" + device)
                            .expect(1)
                            .err())
                    .contains("read back differently");
        }
        assertThat(Arrays.copyOf(Files.readAllBytes(device), MIB)).isEqualTo(new byte[MIB]);
    }

    @Test
    void theDeviceIsClaimedAndLockedWhileItIsWritten() throws Exception {
        Tools.require("flock", "mkswap");
        Path device = attach(filled(temp.resolve("disk"), 8 * MIB)).path();
        Meter meter = new Meter();
        var slow = CompletableFuture.supplyAsync(() -> Cli.runWithMeter(
                meter,
                "vma",
                "extract",
                sample("one-disk.vma"),
                "--limit-rate",
                "1",
                "--map",
                "drive-scsi0=" + device));
        try {
            await().atMost(60, TimeUnit.SECONDS).until(() -> meter.read().done() > 0);
            assertThat(Tools.attempt(Tools.command("flock", "--nonblock", "--shared", device, "true"))
                            .exit())
                    .isOne();
            assertThat(Tools.attempt(Tools.command("mkswap", device)).text()).contains("busy");
        } finally {
            meter.cancel();
        }
        slow.get().expect(130);
    }

    private void restoreAll(String name, Path backing, String... options) throws IOException {
        List<Object> arguments = new ArrayList<>(List.of(temp.resolve("out")));
        Map<VmaFiles.Expected, Path> devices = new HashMap<>();
        for (VmaFiles.Expected disk : VmaFiles.disks(name)) {
            Path image = filled(backing.resolve(disk.name()), (int) disk.size() / 4096 * 4096 + 8192);
            devices.put(disk, attach(image, options).path());
            arguments.addAll(List.of("--map", disk.name() + "=" + devices.get(disk)));
        }
        restore(name, arguments.toArray()).expect(0);
        Map<String, String> found = Data.tree(temp.resolve("out"));
        for (VmaFiles.Expected disk : devices.keySet()) {
            byte[] bytes = Files.readAllBytes(backing.resolve(disk.name()));
            found.put(disk.fileName(), Data.sha256(Files.write(temp.resolve("image"), Arrays.copyOf(bytes, (int)
                    disk.size()))));
            assertThat(Arrays.copyOfRange(bytes, (int) disk.size(), bytes.length))
                    .containsOnly(OLD);
        }
        assertThat(found).isEqualTo(VmaFiles.tree(name));
    }

    private static Cli.Result restore(String name, Object... arguments) {
        return Cli.run(Stream.concat(Stream.of("vma", "extract", sample(name)), Stream.of(arguments))
                .toArray());
    }

    private Path cut(String name) throws IOException {
        List<byte[]> pieces = parts(VmaFiles.bytes(name));
        pieces.removeLast();
        return Data.write(temp.resolve("cut.vma"), join(pieces.toArray(byte[][]::new)));
    }

    /** A loop device on ramfs can neither punch holes nor discard. */
    private Path ramfs() throws IOException {
        Tools.requireRoot();
        Path folder = Files.createDirectory(temp.resolve("ramfs"));
        Tools.run("mount", "-t", "ramfs", "none", folder);
        cleanUp.add(() -> Tools.run("umount", "--lazy", folder));
        return folder;
    }

    private static long sectorsWritten(LoopDevice device) throws IOException {
        Path counters = Path.of("/sys/block", device.path().getFileName().toString(), "stat");
        return Long.parseLong(Files.readString(counters).strip().split(" +")[6]);
    }

    private static Path filled(Path file, int size) throws IOException {
        byte[] bytes = new byte[size];
        Arrays.fill(bytes, OLD);
        return Data.write(file, bytes);
    }

    private LoopDevice attach(Path image, String... options) {
        LoopDevice device = LoopDevice.attach(image, options);
        cleanUp.add(device);
        return device;
    }
}
