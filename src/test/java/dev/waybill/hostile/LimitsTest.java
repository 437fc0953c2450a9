package dev.waybill.hostile;

import static dev.waybill.testing.Data.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.waybill.cli.Cli;
import dev.waybill.cli.Main;
import dev.waybill.testing.Data;
import dev.waybill.testing.InMemory;
import dev.waybill.testing.Tools;
import dev.waybill.testing.VmaFiles;
import java.io.IOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Input past each limit meets the real commands in a process with 64 MiB of heap and a minute of processor time. */
class LimitsTest {
    private static final String DRIVE = "<DriveManifest Version='2014-11-01'><Drive><DriveId>D1</DriveId>";
    private static final String KILOBYTE = "x".repeat(1023);

    @TempDir(factory = InMemory.class)
    Path temp;

    private final List<Refusal> refusals = new ArrayList<>();

    private record Refusal(int exit, String words, Object... command) {}

    @Test
    void eachRefusalIsQuickAndNamesItsCause() throws IOException {
        manifests();
        backups();
        archives();
        smallFiles();

        Path commands = Files.write(
                temp.resolve("commands"),
                refusals.stream()
                        .map(refusal -> Arrays.stream(refusal.command)
                                .map(String::valueOf)
                                .collect(Collectors.joining("\t")))
                        .toList());
        ProcessBuilder process = Cli.process(commands);
        List<String> line = process.command();
        line.set(line.indexOf(Main.class.getName()), CappedCommands.class.getName());
        line.add(2, "-Xmx64m");
        line.addAll(0, List.of("prlimit", "--cpu=60", "--core=0"));
        Tools.Output output = Tools.attempt(process);

        List<String> answers = output.text().lines().toList();
        assertThat(answers).hasSameSizeAs(refusals);
        SoftAssertions.assertSoftly(softly -> {
            for (int i = 0; i < answers.size(); i++) {
                JsonNode answer = Cli.parse(answers.get(i));
                Refusal refusal = refusals.get(i);
                String said = "exit " + answer.get(0) + ": " + answer.get(1).asText();
                softly.assertThat(said.substring(0, Math.min(said.length(), 4000)))
                        .as(Arrays.toString(refusal.command))
                        .startsWith("exit " + refusal.exit + ":")
                        .contains(refusal.words)
                        .doesNotContain("internal error")
                        .hasSizeLessThan(4000);
            }
        });
    }

    private void manifests() throws IOException {
        manifest("version", "XML 1.1", "<?xml version='1.1'?>" + DRIVE, 1, _ -> "<ClientCreator>&#x1b;");
        manifest("depth", "Depth limit (32)", DRIVE, 100_000, _ -> "<a>");
        manifest("text", "1048576", DRIVE + "<ClientCreator>", 2048, _ -> KILOBYTE);
        manifest("attribute", "attribute size limit", DRIVE + "<BlobList Id='", 2048, _ -> KILOBYTE);
        manifest("attributes", "Attribute limit (64)", DRIVE + "<BlobList ", 100_000, i -> "a" + i + "='' ");
        manifest("namespaces", "limit", DRIVE + "<BlobList ", 200_000, i -> "xmlns:a" + i + "='u' ");
        manifest("name", "longer than", DRIVE + "<", 40_000, _ -> KILOBYTE);
        manifest("names", "different names", DRIVE + "<a>", 40_000, i -> "<" + KILOBYTE + i + "/>");
        manifest("targets", "different names", DRIVE, 40_000, i -> "<?" + KILOBYTE + i + "?>");
        manifest("comment", "limit", DRIVE + "<!--", 40_000, _ -> KILOBYTE + "<");
        manifest("cdata", "1048576", DRIVE + "<ClientCreator><![CDATA[", 40_000, _ -> KILOBYTE + "<");
        manifest("instruction", "longer than", DRIVE + "<?a ", 40_000, _ -> KILOBYTE + "<");
        manifest("doctype", "longer than", "<!DOCTYPE a SYSTEM '", 40_000, _ -> KILOBYTE + "<");
        manifest("subset", "longer than", "<!DOCTYPE a [", 40_000, i -> "<!ENTITY e" + i + " '" + KILOBYTE + "'>");
        manifest("entities", "DTD", "<!DOCTYPE a [<!ENTITY e0 'x'>", 30, i -> {
            String entity = "<!ENTITY e" + (i + 1) + " '" + ("&e" + i + ";").repeat(10) + "'>";
            return i < 29 ? entity : entity + "]><a>&e30;</a>";
        });
    }

    private void backups() throws IOException {
        byte[] header = VmaFiles.parts(VmaFiles.bytes("all-zero.vma")).getFirst();
        backup("header", "32 MiB", VmaFiles.edit(header, fields -> fields.putInt(56, -1)));
        backup("short-header", "ends inside its header", VmaFiles.edit(header, fields -> fields.putInt(56, 32 * MIB)));
        backup("disk", "256 TiB", VmaFiles.edit(header, fields -> fields.putLong(4096 + 32 + 8, 1L << 60)));
        backup("no-data", "lacks 4294967296", VmaFiles.edit(header, fields -> fields.putLong(4096 + 32 + 8, 1L << 48)));
        backup("zstd-window", "more memory than", HexFormat.of().parseHex("28b52ffd00b0" + "09000000"));

        byte[] lzop = VmaFiles.bytes("one-disk.vma.lzo");
        int block = 38 + lzop[33];
        backup(
                "lzop-block",
                "impossible length",
                ByteBuffer.wrap(lzop).putInt(block, 65 * MIB).array());
        backup(
                "lzop-claim",
                "does not decode",
                ByteBuffer.wrap(lzop).putInt(block, 64 * MIB).array());
        backup(
                "lzop-cut",
                "cut short",
                ByteBuffer.wrap(lzop).putInt(block + 4, 64 * MIB).array());
        // The headers of a stream, and of a block with a dictionary of 1 GiB.
        backup(
                "xz",
                "more memory than",
                HexFormat.of().parseHex("fd377a585a000004e6d6b446" + "0200210124000000" + "5e1fc7f9" + "00"));
    }

    private void archives() throws IOException {
        ByteBuffer amar = ByteBuffer.allocate(40 * MIB).put("AMANDA ARCHIVE FORMAT 1\0\0\0\0\0".getBytes(UTF_8));
        amar("record", "4 MiB", amar.duplicate().putInt(1 << 16).putInt(-1));
        ByteBuffer names = amar.duplicate();
        for (int file = 1; file <= 33; file++) {
            names.putInt(file << 16).putInt(1 << 31 | MIB).put("n".repeat(MIB).getBytes(UTF_8));
        }
        amar("names", "32 MiB", names);

        String block = " 0123456789abcdef0123456789abcdef+1";
        keep("depth", "256 parts", "." + "/a".repeat(300) + block + " 0:1:f\n");
        keep("path", "4096 characters", "." + block + " 0:1:" + "f".repeat(5000) + "\n");
        keep("block", "at most 67108864", "." + block + "00000000 0:1:f\n");
        keep("pieces", "too many pieces", "." + block.repeat(2000) + " 0:2000:f".repeat(2000) + "\n");
        refuse(2, "larger than 128", "keep", "hash", Data.sparse(temp.resolve("large.manifest"), 1L << 40));

        ByteBuffer message = ByteBuffer.allocate(30).order(ByteOrder.LITTLE_ENDIAN);
        message.put((byte) 1).putLong((1L << 62) + 39).putShort((short) 1).putShort((short) 1);
        Path xsm = Data.write(
                temp.resolve("m.xsm"),
                message.putShort((short) 1).putLong(1L << 62).array());
        refuse(1, "cut short", "structured", "decode", xsm, temp.resolve("decoded"));
        refuse(1, "cut short", "structured", "decode", xsm, "-");
    }

    private void smallFiles() throws IOException {
        Path source = Data.write(temp.resolve("source/a"), "a").getParent();
        Path drive = Files.createDirectory(temp.resolve("drive"));
        for (String option : List.of("--metadata", "--properties", "--sas-file", "--key-file")) {
            refuse(
                    2,
                    "larger than",
                    "prepare",
                    source,
                    "--to",
                    drive,
                    "--drive-id=D",
                    "--container=box",
                    option,
                    "/dev/zero");
        }
        Data.write(temp.resolve("deep" + "/d".repeat(310)), "a");
        refuse(
                1,
                "300 folders deep",
                "prepare",
                temp.resolve("deep"),
                "--to",
                drive,
                "--drive-id=D",
                "--container=box");

        refuse(2, "larger than", "config", "check", "/dev/zero");
        refuse(2, "Nesting Depth", "config", "check", Data.write(temp.resolve("deep.yaml"), "[".repeat(100_000)));
        StringBuilder aliases = new StringBuilder("a0: &a0 [x]\n");
        for (int i = 1; i < 30; i++) {
            aliases.append("a%d: &a%d [%s]\n".formatted(i, i, ("*a" + (i - 1) + ",").repeat(9)));
        }
        refuse(2, "aliases", "config", "check", Data.write(temp.resolve("aliases.yaml"), aliases.toString()));
    }

    private void manifest(String name, String words, String start, int count, IntFunction<String> piece)
            throws IOException {
        Path drive = Files.createDirectory(temp.resolve("xml-" + name));
        try (Writer out = Files.newBufferedWriter(drive.resolve("DriveManifest.xml"))) {
            out.write(start);
            for (int i = 0; i < count; i++) {
                out.write(piece.apply(i));
            }
        }
        refuse(1, words, "verify", drive);
    }

    private void backup(String name, String words, byte[] bytes) throws IOException {
        refuse(1, words, "vma", "verify", Data.write(temp.resolve(name + ".vma"), bytes));
    }

    private void amar(String name, String words, ByteBuffer bytes) throws IOException {
        Path file = Data.write(temp.resolve(name + ".amar"), Arrays.copyOf(bytes.array(), bytes.position()));
        refuse(1, words, "amar", "extract", file, "--to", temp.resolve("extracted"), "one-file");
    }

    private void keep(String name, String words, String text) throws IOException {
        refuse(1, words, "keep", "ls", Data.write(temp.resolve(name + ".manifest"), text));
    }

    private void refuse(int exit, String words, Object... command) {
        refusals.add(new Refusal(exit, words, command));
    }
}
