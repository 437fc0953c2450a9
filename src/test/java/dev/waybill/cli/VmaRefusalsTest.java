package dev.waybill.cli;

import static dev.waybill.testing.Data.MIB;
import static dev.waybill.testing.VmaFiles.sample;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.io.OpenFile;
import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.Tools;
import dev.waybill.testing.VmaFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each refusal, on a loop device that must come out unchanged. */
class VmaRefusalsTest {
    @TempDir
    Path temp;

    private final List<AutoCloseable> cleanUp = new ArrayList<>();
    private Path image;
    private Path device;
    private LoopDevice loop;

    @BeforeEach
    void attachTheTarget() throws IOException {
        Tools.require("blkid", "mkfs.ext4", "sfdisk", "partx", "mkswap");
        image = Data.write(temp.resolve("image"), Data.random(1, 24 * MIB));
        loop = attach(image, "--partscan");
        device = loop.path();
    }

    @AfterEach
    void detach() throws Exception {
        for (AutoCloseable each : cleanUp.reversed()) {
            each.close();
        }
    }

    @Test
    void oneTargetThatIsTooSmallStopsAll() throws IOException {
        Path small = attach(Data.sparse(temp.resolve("small"), MIB)).path();
        assertRefused(
                "too small", sample("out-of-order.vma"), device, "--map", "drive-scsi1=" + small, temp.resolve("out"));
        assertThat(temp.resolve("out")).doesNotExist();
    }

    @Test
    void readOnly() throws IOException {
        image = Data.write(temp.resolve("other"), Data.random(2, 8 * MIB));
        assertRefused("read-only", attach(image, "--read-only").path());
    }

    @Test
    void mounted() throws IOException {
        Tools.run("mkfs.ext4", "-q", device);
        loop.mount(temp.resolve("my disk"), "-o", "ro");
        assertRefused("is mounted, whole or in part, at " + temp.resolve("my disk"), device);
    }

    @Test
    void mountedThroughAPartitionWhileItsNeighbourIsFree() throws IOException {
        partition();
        Tools.run("mkfs.ext4", "-q", device + "p1");
        Path mountPoint = Files.createDirectory(temp.resolve("mnt"));
        Tools.run("mount", "-o", "ro", device + "p1", mountPoint);
        cleanUp.add(() -> Tools.run("umount", mountPoint));
        assertRefused("is mounted", device);
        Cli.run("vma", "extract", sample("one-disk.vma"), "--map", "drive-scsi0=" + device + "p2")
                .expect(0);
    }

    @Test
    void swap() {
        Tools.run("mkswap", device);
        Tools.run("swapon", device);
        cleanUp.add(() -> Tools.run("swapoff", device));
        assertRefused("swap", device);
    }

    @Test
    void heldByAnotherDevice() {
        Path above = attach(device).path();
        assertRefused("is held by " + above.getFileName(), device);
    }

    @Test
    void holdsTheArchive() throws IOException {
        Tools.run("mkfs.ext4", "-q", device);
        Path archive = Files.copy(
                sample("one-disk.vma"), loop.mount(temp.resolve("mnt")).resolve("a.vma"));
        Tools.run("mount", "-o", "remount,ro", temp.resolve("mnt"));
        assertRefused("holds the archive", archive, device);
    }

    @Test
    void isTheArchive() throws IOException {
        Data.writeAt(image, 0, VmaFiles.bytes("one-disk.vma"));
        assertRefused("holds the archive", image, device);
    }

    @Test
    void openInAnotherProcessItselfOrThroughAPartitionOrItsFile() throws Exception {
        partition();
        for (Object open : List.of(device, device + "p2", image)) {
            Process vm = Tools.command("sh", "-c", "exec 3<\"$0\"; echo; exec cat", open)
                    .start();
            try {
                assertThat(vm.getInputStream().read()).isEqualTo('\n');
                assertRefused("is open in process " + vm.pid(), device);
            } finally {
                vm.destroy();
                vm.waitFor();
            }
        }
    }

    @Test
    void claimedOrLockedWithoutASignInProc() throws IOException {
        try (OpenFile _ = OpenFile.writeExclusively(device)) {
            assertRefused("is in use", device);
        }
        try (OpenFile locker = OpenFile.read(device)) {
            assertThat(locker.tryLock()).isTrue();
            assertRefused("is locked", device);
        }
    }

    @Test
    void mappedTwiceUnderAnyName() throws IOException {
        partition();
        Path link = Files.createSymbolicLink(temp.resolve("link"), device);
        for (Object second : List.of(device, link, device + "p1", attach(image).path())) {
            assertRefused("mapped twice", sample("out-of-order.vma"), device, "--map", "drive-scsi1=" + second);
        }
    }

    @Test
    void aMistypedPathIsNeverCreatedOrWritten() {
        assertRefused("does not exist", temp.resolve("sdx"));
        assertThat(temp.resolve("sdx")).doesNotExist();
        assertRefused("not a block device", image);
        assertThat(Cli.run("vma", "extract", sample("one-disk.vma"), device)
                        .expect(3)
                        .err())
                .contains("--map");
    }

    @Test
    void aPartitionTableNeedsOverwrite() throws IOException {
        partition();
        String before = Data.sha256(image);
        var refused = Cli.run("vma", "extract", sample("one-disk.vma"), "--map", "drive-scsi0=" + device)
                .expect(3);
        assertThat(refused.err()).contains("a partition table (gpt)", "--overwrite");
        assertThat(Data.sha256(image)).isEqualTo(before);
        Cli.run("vma", "extract", sample("gpt-ext4.vma"), "--map", "drive-scsi0=" + device, "--overwrite")
                .expect(0);
        assertThat(Data.sha256(image))
                .isEqualTo(VmaFiles.disks("gpt-ext4.vma").getFirst().sha256());
    }

    @Test
    void onATerminalTheDevicesPathMustBeTyped() {
        Tools.run("mkfs.ext4", "-q", "-L", "payroll", device);
        String before = Data.sha256(image);
        Object[] command = {"vma", "extract", sample("gpt-ext4.vma"), "--map", "drive-scsi0=" + device};
        assertThat(Cli.runTyping("yes\n", command).expect(3).err())
                .contains("ext4, labelled payroll", "Model:", "Serial:", "24.0 MiB");
        assertThat(Data.sha256(image)).isEqualTo(before);
        Cli.runTyping(device + "\n", command).expect(0);
        assertThat(Data.sha256(image))
                .isEqualTo(VmaFiles.disks("gpt-ext4.vma").getFirst().sha256());
    }

    private void partition() {
        Tools.run("sh", "-c", "printf 'label: gpt\\n,10M\\n,10M\\n' | sfdisk -q \"$0\" && partx -u \"$0\"", device);
    }

    private void assertRefused(String reason, Path target) {
        assertRefused(reason, sample("one-disk.vma"), target);
    }

    private void assertRefused(String reason, Path archive, Path target, Object... more) {
        String before = Data.sha256(image);
        Stream<Object> command = Stream.of("vma", "extract", archive, "--overwrite", "--map", "drive-scsi0=" + target);
        assertThat(Cli.run(Stream.concat(command, Stream.of(more)).toArray())
                        .expect(3)
                        .err())
                .contains(reason);
        assertThat(Data.sha256(image)).isEqualTo(before);
    }

    private LoopDevice attach(Path file, String... options) {
        LoopDevice attached = LoopDevice.attach(file, options);
        cleanUp.add(attached);
        return attached;
    }
}
