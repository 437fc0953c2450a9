package dev.waybill.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.format.amar.Amar;
import dev.waybill.format.amar.AmarWriter;
import dev.waybill.io.Folder;
import dev.waybill.io.Meter;
import dev.waybill.io.NamedFolders;
import dev.waybill.testing.Data;
import dev.waybill.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AmarCommandTest {
    private static final String VTAPE = "amanda/vtape-00001.localhost._srv_data.0";
    private static final int DUMP_HEADER = 32 * 1024;

    @TempDir
    Path dir;

    @Test
    void aCutArchiveIsReportedAndOnlyWholeFilesAppear() throws IOException {
        var out = new ByteArrayOutputStream();
        AmarWriter writer = new AmarWriter(out);
        writer.add("whole", 1, new ByteArrayInputStream(new byte[1]));
        writer.add("cut", 6 * Data.MIB, new ByteArrayInputStream(new byte[6 * Data.MIB]));
        Path archive = Data.write(dir.resolve("cut.amar"), Arrays.copyOf(out.toByteArray(), 5 * Data.MIB));
        Cli.Result list = Cli.run("amar", "list", archive).expect(1);
        assertThat(list.out()).isEqualTo("whole\n");
        assertThat(list.err()).contains("at byte 5242880: the archive is cut short inside 'cut'");
        Cli.run("amar", "verify", archive).expect(1);
        assertThat(extract(archive).expect(1).findings("file-incomplete")).hasSize(1);
        assertThat(Data.tree(dir.resolve("to"))).containsOnlyKeys("whole");
    }

    @Test
    void nothingIsWrittenOutsideTheFolder() throws IOException {
        Path outside = Files.createDirectory(dir.resolve("outside"));
        Files.createDirectory(dir.resolve("to"));
        Files.createSymbolicLink(dir.resolve("to/link"), outside);
        Path archive =
                archive("../outside/a", "x/../../outside/b", "link/c", "/", "nul\0", "/abs//./d", "n".repeat(300));
        Cli.Result result = extract(archive).expect(1);
        assertThat(result.findings("unsafe-name")).hasSize(4);
        assertThat(result.findings("cannot-write")).hasSize(2);
        assertThat(outside).isEmptyDirectory();
        assertThat(Data.tree(dir.resolve("to"))).containsOnlyKeys("abs/d");
    }

    @Test
    void extractTakesNamedFilesAndFolders() throws IOException {
        Path archive = archive("a", "ab", "d/x", "d/y");
        Cli.Result result = Cli.run("amar", "extract", archive, "--to", dir.resolve("to"), "a", "d", "typo")
                .expect(1);
        assertThat(result.err()).contains("typo");
        assertThat(Data.tree(dir.resolve("to"))).containsOnlyKeys("a", "d/x", "d/y");
    }

    @Test
    void extractSparesItsOwnArchiveAndAFolderThatIsInUse() throws IOException {
        Path archive = archive("made.amar");
        String before = Data.sha256(archive);
        Cli.run("amar", "extract", archive, "--to", dir).expect(5);
        assertThat(Data.sha256(archive)).isEqualTo(before);
        try (Folder held = NamedFolders.create(dir.resolve("to"))) {
            held.tryLock();
            extract(archive).expect(3);
        }
    }

    @Test
    void aCompressedDumpIsReadThroughItsHeaderAndPadding() throws IOException {
        var out = new ByteArrayOutputStream();
        out.write(Files.readAllBytes(Samples.own(VTAPE)), 0, DUMP_HEADER);
        try (var gzip = new GZIPOutputStream(out)) {
            Files.copy(Samples.own("amanda/tree.amar"), gzip);
        }
        Path dump = Data.write(dir.resolve("dump"), Arrays.copyOf(out.toByteArray(), 4 * DUMP_HEADER));
        assertThat(Cli.run("amar", "list", dump).expect(0).out().lines()).hasSize(4);
        Data.flipBit(dump, out.size() - 6);
        assertThat(Cli.run("amar", "verify", dump).expect(1).out()).contains("gzip data is damaged");
    }

    @Test
    void aPartOfADumpIsNotTakenForTheWhole() throws IOException {
        String dump = Files.readString(Samples.own(VTAPE), ISO_8859_1);
        Path part = Files.writeString(dir.resolve("part"), dump.replace("part 1/-1", "part 2/-1"), ISO_8859_1);
        assertThat(extract(part).expect(1).out()).contains("later part");
        Files.writeString(part, dump.replace("part 1/-1", "part 1/12"), ISO_8859_1);
        assertThat(extract(part).expect(1).findings("partial-dump")).hasSize(1);
    }

    @Test
    void whatIsNoArchiveIsSaidToBeNone() throws IOException {
        assertThat(extract(Data.write(dir.resolve("text"), "hello")).expect(1).out())
                .contains("not an Amanda archive");
        assertThat(extract(Data.write(dir.resolve("empty"), "")).expect(1).out())
                .contains("it is empty");
        extract(dir.resolve("missing")).expect(2);
    }

    @Test
    void recordsWithNoNameAreReportedAndTheRestIsRead() throws IOException {
        byte[] bytes = Files.readAllBytes(archive("a", "b"));
        var out = new ByteArrayOutputStream();
        out.write(bytes, 0, Amar.HEADER_SIZE);
        out.write(bytes, Amar.HEADER_SIZE + 9, bytes.length - Amar.HEADER_SIZE - 9);
        assertThat(extract(Data.write(dir.resolve("headless"), out.toByteArray()))
                        .expect(1)
                        .findings("stray-record"))
                .hasSize(1);
        assertThat(Data.tree(dir.resolve("to"))).containsOnlyKeys("b");
    }

    @Test
    void createWalksFoldersAndNamesWhatItLeavesOut() throws IOException {
        Path in = dir.resolve("in");
        Data.write(in.resolve("d/e/f"), "content");
        Files.createDirectory(in.resolve("hollow"));
        Files.createSymbolicLink(in.resolve("link"), Path.of("d"));
        Cli.Result piped = Cli.run("amar", "create", "-", in).expect(0);
        Path archive = in.resolve("self.amar");
        for (int run = 0; run < 2; run++) {
            Cli.Result result = Cli.run("amar", "create", archive, in, "--json").expect(0);
            assertThat(result.findings("not-a-file")).hasSize(1);
            assertThat(result.findings("empty-folder")).hasSize(1);
            assertThat(archive).hasBinaryContent(piped.bytes());
        }
        assertThat(Cli.run("amar", "list", archive).out())
                .isEqualTo(in.toString().substring(1) + "/d/e/f\n");
    }

    @Test
    void createReplacesNoOtherFileAndLeavesNothingWhenItFails() throws IOException {
        Path notes = Data.write(dir.resolve("notes"), "precious");
        Cli.run("amar", "create", notes, Data.write(dir.resolve("more"), "x")).expect(3);
        assertThat(notes).hasContent("precious");
        Cli.run("amar", "create", dir.resolve("new"), notes, dir.resolve("missing"))
                .expect(2);
        Cli.run("amar", "create", dir.resolve("new"), notes, dir).expect(2);
        Meter cancelled = new Meter();
        cancelled.cancel();
        Cli.runWithMeter(cancelled, "amar", "create", dir.resolve("new"), notes).expect(130);
        assertThat(Data.tree(dir)).containsOnlyKeys("notes", "more");
    }

    private Cli.Result extract(Path archive) {
        return Cli.run("amar", "extract", archive, "--to", dir.resolve("to"), "--json");
    }

    private Path archive(String... names) throws IOException {
        var out = new ByteArrayOutputStream();
        AmarWriter writer = new AmarWriter(out);
        for (String name : names) {
            writer.add(name, 1, new ByteArrayInputStream(new byte[1]));
        }
        return Data.write(dir.resolve("made.amar"), out.toByteArray());
    }
}
