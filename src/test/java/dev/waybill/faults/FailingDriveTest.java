package dev.waybill.faults;

import static dev.waybill.testing.Data.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.cli.Cli;
import dev.waybill.io.FaultyKernel;
import dev.waybill.testing.Data;
import dev.waybill.testing.InMemory;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.Tools;
import dev.waybill.testing.Tree;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Real file systems on loop devices, which fail as soon as a job has begun its first file. */
class FailingDriveTest {
    @TempDir(factory = InMemory.class)
    Path temp;

    private interface Mishap {
        void happen() throws IOException;
    }

    @ParameterizedTest
    @CsvSource({
        "PREPARE, ntfs",
        "PREPARE_REPLACING_A_CHANGED_FILE, ext4",
        "RESTORE, ext4",
        "VMA_EXTRACT, ntfs",
        "KEEP_PUT, ext4",
        "AMAR_EXTRACT, ext4"
    })
    void aDriveThatSomeoneElseFillsStopsTheRunUntilThereIsRoom(Jobs kind, String fileSystem) throws IOException {
        try (LoopDevice _ = fileSystem.equals("ntfs") ? ntfs() : ext4()) {
            Job job = kind.in(temp);
            Path ballast = job.disk.resolve("ballast");

            Cli.Result full = runWith(job, () -> {
                // A file system that refuses a large write may still have room for small ones.
                for (String size : new String[] {"64K", "1K"}) {
                    Tools.attempt(Tools.command(
                            "dd", "if=/dev/zero", "of=" + ballast, "bs=" + size, "oflag=append,sync", "conv=notrunc"));
                }
            });

            assertThat(full.expect(4).err()).contains("No space left on device. Make room");
            Files.delete(ballast);
            Tools.run("sync", "--file-system", job.disk);
            assertASecondRunFinishes(job);
        }
    }

    @ParameterizedTest
    @EnumSource(
            names = {"PREPARE", "PREPARE_REPLACING_A_CHANGED_FILE", "RESTORE", "VMA_EXTRACT", "KEEP_PUT", "AMAR_EXTRACT"
            })
    void aDriveThatTurnsReadOnlyStopsTheRunUntilItIsMountedAgain(Jobs kind) throws IOException {
        try (LoopDevice loop = ext4()) {
            Job job = kind.in(temp);
            Path trigger = Path.of("/sys/fs/ext4", loop.path().getFileName().toString(), "trigger_fs_error");
            Tools.requireThat(Files.isWritable(trigger), trigger + " cannot be written");

            Cli.Result stopped = runWith(job, () -> Files.writeString(trigger, "a test of Waybill\n"));

            assertThat(stopped.expect(4).err()).contains("dmesg");
            loop.unmount();
            loop.mount(job.disk);
            assertASecondRunFinishes(job);
        }
    }

    private static Cli.Result runWith(Job job, Mishap mishap) throws IOException {
        job.reset();
        Tools.run("sync", "--file-system", job.disk);
        boolean[] happened = {false};
        try (FaultyKernel kernel = new FaultyKernel(null)) {
            kernel.observedBy(_ -> {
                boolean begun = kernel.stillOpen().stream()
                        .anyMatch(path -> path.startsWith(job.disk) && Job.isTemporary(path.toString()));
                if (begun && !happened[0]) {
                    happened[0] = true;
                    mishap.happen();
                }
            });
            return job.run();
        }
    }

    private static void assertASecondRunFinishes(Job job) throws IOException {
        job.checkInvariants(Tree.read(job.disk));
        job.checkPrinted(job.run().expect(0));
        job.checkDone(Tree.read(job.disk), "in the end");
    }

    private LoopDevice ntfs() throws IOException {
        LoopDevice loop = LoopDevice.ntfs(temp.resolve("image"), 8 * MIB, "FULL");
        loop.mountNtfs(temp.resolve("disk"));
        return loop;
    }

    private LoopDevice ext4() throws IOException {
        Tools.require("mkfs.ext4");
        Tools.run("mkfs.ext4", "-q", "-e", "remount-ro", Data.sparse(temp.resolve("image"), 8 * MIB));
        LoopDevice loop = LoopDevice.attach(temp.resolve("image"));
        Files.delete(loop.mount(temp.resolve("disk")).resolve("lost+found"));
        return loop;
    }
}
