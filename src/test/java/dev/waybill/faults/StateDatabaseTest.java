package dev.waybill.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.waybill.cli.Cli;
import dev.waybill.testing.Data;
import dev.waybill.testing.InMemory;
import dev.waybill.testing.Tree;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A second run of prepare, which writes the manifest anew from a database that has come to harm since the first. */
class StateDatabaseTest {
    private static final int PAGE = 4096;
    private static final int USER_VERSION_AT = 60;

    @TempDir(factory = InMemory.class)
    Path temp;

    Job job;
    Path database;
    byte[] sound;
    final List<String> broken = new ArrayList<>();

    @BeforeEach
    void prepareOnce() throws IOException {
        job = new Job(temp);
        Path source = Jobs.source(job);
        Data.write(temp.resolve("first/kept"), "from a source that is gone by the second run");
        Cli.run(Jobs.prepare(temp.resolve("first"), job.disk, "--state-dir", job.state))
                .expect(0);
        Data.write(source.resolve("new"), "new");
        job.define(Jobs.prepare(source, job.disk)).reset();
        database = job.state.resolve("waybill.db");
        sound = Files.readAllBytes(database);
    }

    @Test
    void aDeletedOneIsRebuiltFromTheManifest() throws IOException {
        Files.delete(database);
        job.run().expect(0);
        job.checkDone(Tree.read(job.disk), "in the end");
        assertThat(Cli.run("find", "kept", "--state-dir", job.state).expect(0).out())
                .contains("D1");
    }

    @Test
    void oneFromANewerVersionIsRefusedAndLeftAsItIs() throws IOException {
        byte[] newer = ByteBuffer.wrap(sound).putInt(USER_VERSION_AT, 99).array();
        Files.write(database, newer);
        Tree before = Tree.read(job.disk);

        for (Object[] command : new Object[][] {
            job.arguments(),
            {"find", "kept", "--state-dir", job.state},
            {"jobs", "list", "--state-dir", job.state},
            {"daemon", "--config", Data.write(temp.resolve("w.yaml"), "http: off"), "--state-dir", job.state}
        }) {
            assertThat(Cli.run(command).expect(3).err()).contains("newer Waybill", "Upgrade");
        }

        assertThat(database).hasBinaryContent(newer);
        assertThat(Tree.read(job.disk)).isEqualTo(before);
    }

    @Test
    void aDriveIsCheckedAndRestoredWhateverTheDatabaseHolds() throws IOException {
        Files.write(database, Data.random(1, sound.length));
        Cli.run("verify", job.disk, "--state-dir", job.state).expect(0);
        Cli.run("restore", job.disk, "--to", temp.resolve("out"), "--state-dir", job.state)
                .expect(0);
        Jobs.assertSame(temp.resolve("out/box"), temp.resolve("first"));
    }

    @Test
    void aLostPageOrACutIsNamedOrHarmless() throws IOException {
        for (int at = 0; at < sound.length; at += PAGE) {
            byte[] damaged = sound.clone();
            Arrays.fill(damaged, at, at + PAGE, (byte) 0);
            runWith(damaged, "zeros at " + at);
            runWith(Arrays.copyOf(sound, at + 100), "a cut at " + (at + 100));
        }
        assertThat(broken).isEmpty();
    }

    /** SQLite has no checksums, so it notices few of these. */
    @Test
    void aFlippedBitNeverReachesTheManifest() throws IOException {
        var random = new SplittableRandom(1);
        String text = new String(sound, ISO_8859_1);
        for (int page = 0; page < sound.length; page += PAGE) {
            if (text.substring(page, page + PAGE).contains("box/kept")) {
                // A page has its header and its pointers at the start, and its rows at the end.
                int rows = ByteBuffer.wrap(sound).getChar(page + 5);
                for (int at = 0; at < PAGE; at = at == 9 ? rows : at + 1) {
                    byte[] damaged = sound.clone();
                    int bit = at < rows + 32 ? 0 : random.nextInt(8);
                    damaged[page + at] ^= (byte) (1 << bit);
                    runWith(damaged, "bit " + bit + " at " + (page + at));
                }
            }
        }
        assertThat(broken).isEmpty();
    }

    private void runWith(byte[] damaged, String name) throws IOException {
        job.reset();
        Files.write(database, damaged);
        Cli.Result result = assertTimeoutPreemptively(Duration.ofMinutes(1), job::run, name);
        try {
            if (result.err().contains("warning: box/kept: dropped from the manifest")) {
                // The bit that withdraws a blob has no checksum.
                ManifestTruth.check(Tree.read(job.disk), "DriveManifest.xml");
                return;
            }
            job.checkInvariants(Tree.read(job.disk));
            if (result.exit() != 0) {
                assertThat(result.expect(1).err()).contains(database + ": the state database is damaged", "Move it");
                Files.delete(database);
                job.run().expect(0);
            }
            job.checkDone(Tree.read(job.disk), "in the end");
        } catch (AssertionError failure) {
            broken.add(name + ": " + failure.getMessage().replaceAll("\\s+", " ") + "\n");
        }
    }
}
