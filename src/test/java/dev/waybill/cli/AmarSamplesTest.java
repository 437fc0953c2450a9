package dev.waybill.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.waybill.testing.Data;
import dev.waybill.testing.Samples;
import dev.waybill.testing.Tools;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Holds the commands to the archives that Amanda's own tools wrote, and to amarchiver itself. */
class AmarSamplesTest {
    @TempDir
    Path dir;

    @TestFactory
    Stream<DynamicTest> everySampleFromAFileAndFromAPipe() throws IOException {
        Map<String, Map<String, String>> samples = new TreeMap<>(Map.of("no-files.amar", Map.of()));
        for (String row : Files.readAllLines(Samples.own("amanda/expected.tsv")).stream()
                .skip(1)
                .toList()) {
            String[] cells = row.split("\t");
            if (!cells[2].equals("-")) {
                String name = unescape(cells[1]) + (cells[2].equals("16") ? "" : "." + cells[2]);
                samples.computeIfAbsent(cells[0], _ -> new TreeMap<>()).put(name, cells[4]);
            }
        }
        return samples.entrySet().stream()
                .map(sample -> DynamicTest.dynamicTest(sample.getKey(), () -> {
                    Path archive = Samples.own("amanda/" + sample.getKey());
                    Path to = dir.resolve(sample.getKey());
                    Cli.run("amar", "verify", archive).expect(0);
                    Cli.run("amar", "extract", archive, "--to", to.resolve("file"))
                            .expect(0);
                    assertThat(Data.tree(to.resolve("file"))).isEqualTo(sample.getValue());
                    Cli.runWithInput(Files.newInputStream(archive), "amar", "extract", "-", "--to", to.resolve("pipe"))
                            .expect(0);
                    assertThat(Data.tree(to.resolve("pipe"))).isEqualTo(sample.getValue());
                }));
    }

    @Test
    void listGivesEveryFileWithItsAttributesAndOffset() {
        assertThat(Cli.run("amar", "list", Samples.own("amanda/perl-wrap.amar.xz"))
                        .expect(0)
                        .out()
                        .lines()
                        .count())
                .isEqualTo(65_541);
        assertThat(Cli.run("amar", "list", "-l", Samples.own("amanda/perl-interleaved.amar"))
                        .expect(0)
                        .out())
                .contains(" 4947  vm0/disk1\n", " 71  vm0/disk3.65535\n");
        assertThat(Cli.run("amar", "list", Samples.own("amanda/perl-odd.amar")).out())
                .endsWith("bin\\xff\\xfename\n");
        JsonNode first = Cli.run("amar", "list", "--json", Samples.own("amanda/perl-headers.amar"))
                .json("file")
                .getFirst();
        assertThat(first)
                .isEqualTo(
                        Cli.parse(
                                "{\"type\":\"file\",\"name\":\"h0-1\",\"offset\":56,\"size\":100,\"attributes\":[{\"id\":16,\"size\":100}]}"));
    }

    @Test
    void amarchiverAndWaybillWriteTheSameBytesAndReadEachOthers() throws IOException {
        Tools.require("amarchiver");
        Path in = dir.resolve("in");
        List<Object> create =
                new ArrayList<>(List.of("timeout", 60, "amarchiver", "--create", "--file", dir.resolve("theirs")));
        int[] sizes = {0, 1, 4 * Data.MIB, 8 * Data.MIB + 300_000};
        for (int i = 0; i < sizes.length; i++) {
            Data.write(in.resolve("d/é " + i), Data.random(i, sizes[i]));
            create.add("d/é " + i);
        }
        assertThat(Tools.attempt(Tools.command(create.toArray()).directory(in.toFile()))
                        .exit())
                .isZero();
        Cli.run("amar", "extract", dir.resolve("theirs"), "--to", dir.resolve("by-us"))
                .expect(0);
        assertThat(Data.tree(dir.resolve("by-us"))).isEqualTo(Data.tree(in));

        Path ours = dir.resolve("ours");
        assertThat(Tools.attempt(Cli.process("amar", "create", ours, ".").directory(in.toFile()))
                        .exit())
                .isZero();
        assertThat(Files.mismatch(ours, dir.resolve("theirs"))).isEqualTo(-1);
        Path out = Files.createDirectory(dir.resolve("by-them"));
        var extract = Tools.command("timeout", 60, "amarchiver", "--extract", "--file", ours);
        assertThat(Tools.attempt(extract.directory(out.toFile())).exit()).isZero();
        assertThat(Data.tree(out)).isEqualTo(Data.tree(in));
    }

    /** As the JDK shows a name, with U+FFFD for a stray byte. */
    private static String unescape(String name) {
        var bytes = new ByteArrayOutputStream();
        for (int i = 0; i < name.length(); i += name.charAt(i) == '\\' ? 4 : 1) {
            bytes.write(name.charAt(i) == '\\' ? HexFormat.fromHexDigits(name, i + 2, i + 4) : name.charAt(i));
        }
        return bytes.toString(UTF_8);
    }
}
