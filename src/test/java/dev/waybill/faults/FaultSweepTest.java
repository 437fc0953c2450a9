package dev.waybill.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.io.Errno;
import dev.waybill.testing.InMemory;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code -Dwaybill.fullSweep=true} adds the large restore, and fails every operation of the slowest job too. */
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class FaultSweepTest {
    private static final boolean FULL = Boolean.getBoolean("waybill.fullSweep");

    @TempDir(factory = InMemory.class)
    Path temp;

    static Stream<Jobs> jobs() {
        return Stream.of(Jobs.values()).filter(job -> FULL || job != Jobs.RESTORE_OF_A_LARGE_FILE);
    }

    @ParameterizedTest
    @MethodSource("jobs")
    void anErrorAtAnyOperationIsReportedAndASecondRunFinishes(Jobs job) throws IOException {
        int step = FULL || job != Jobs.PREPARE_FROM_A_BACKUP ? 1 : 4;
        Sweep sweep = new Sweep(job.in(temp));
        for (int errno : new int[] {Errno.EIO, Errno.ENOSPC}) {
            sweep.errors(errno, false, 1, step).errors(errno, true, 1 + step / 2, step);
        }
        assertSound(job + ", errors", sweep);
    }

    @ParameterizedTest
    @MethodSource("jobs")
    void aPowerLossAtAnyOperationLeavesNothingFalseAndASecondRunFinishes(Jobs job) throws IOException {
        assertSound(job + ", power losses", new Sweep(job.in(temp)).powerLosses());
    }

    @Test
    void theSweepCatchesACheckpointThatRunsAheadOfItsData() throws IOException {
        Job job = Jobs.PREPARE_WITH_A_CHECKPOINT_INSIDE_A_FILE.in(temp);
        File unfinished = job.disk.resolve("box/.disk.vhd.waybill-part").toFile();
        Sweep sweep = new Sweep(job, (_, _) -> unfinished.length() == 4096);
        assertThat(sweep.powerLosses().broken).anyMatch(fault -> fault.contains("the files after exit code 0"));
    }

    @Test
    void theSweepCatchesAManifestThatIsNotSynced() throws IOException {
        Sweep sweep =
                new Sweep(Jobs.PREPARE.in(temp), (_, path) -> path.toString().contains("DriveManifest"));
        assertThat(sweep.powerLosses().broken).anyMatch(fault -> fault.contains("the manifest is torn"));
    }

    @Test
    void theSweepCatchesAManifestWhoseNameIsNotSynced() throws IOException {
        Sweep sweep = new Sweep(Jobs.PREPARE.in(temp), (call, path) -> call.equals("FSYNC") && Files.isDirectory(path));
        assertThat(sweep.powerLosses().broken).anyMatch(fault -> fault.contains("durable after exit code 0"));
    }

    @Test
    void theSweepCatchesDataThatIsNotSynced() throws IOException {
        Sweep sweep = new Sweep(Jobs.PREPARE.in(temp), (call, _) -> call.equals("SYNCFS"));
        assertThat(sweep.powerLosses().broken).anyMatch(fault -> fault.contains("under its final name"));
    }

    private static void assertSound(String name, Sweep sweep) {
        System.out.println(name + ": " + sweep.trials + " trials");
        assertThat(sweep.broken).isEmpty();
        assertThat(sweep.trials).isGreaterThan(5);
    }
}
