package dev.waybill.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.io.Meter;
import dev.waybill.testing.Data;
import dev.waybill.testing.Samples;
import dev.waybill.testing.SdkCodec;
import dev.waybill.testing.StructuredSamples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class StructuredCommandTest {
    @TempDir
    Path folder;

    static Stream<Map<String, String>> soundSamples() throws IOException {
        return StructuredSamples.table("expected.tsv").stream()
                .filter(row -> row.get("valid").equals("true"));
    }

    @ParameterizedTest
    @MethodSource("soundSamples")
    void aSampleDecodesToItsDataAndEncodesToItself(Map<String, String> row) throws Exception {
        String name = row.get("file");
        Path data = folder.resolve("data");
        if (row.get("stored").equals("yes")) {
            Path sample = Samples.own("structured/" + name);
            Cli.run("structured", "decode", sample, data).expect(0);
            Cli.Result verified =
                    Cli.run("structured", "verify", sample, "--json").expect(0);
            var summary = verified.json("summary").getFirst();
            boolean hasCrc = row.get("flags").equals("1");
            assertThat(summary.path("segments").asText()).isEqualTo(row.get("segments"));
            assertThat(summary.path("messageLength").asText()).isEqualTo(row.get("message_length"));
            assertThat(summary.path("crc64").asText()).isEqualTo(hasCrc ? row.get("data_crc64") : "");
            assertThat(verified.findings("no-crc")).hasSize(hasCrc ? 0 : 1);
        } else {
            int length = Integer.parseInt(row.get("data_length"));
            Data.write(data, StructuredSamples.generate(name.replace(".xsm", ""), length));
        }
        assertThat(Data.sha256(data)).isEqualTo(row.get("data_sha256"));

        // Our encoder makes segments of one size.
        if (!name.equals("varying.xsm")) {
            Path message = folder.resolve("message");
            List<Object> command = new ArrayList<>(List.of("structured", "encode", data, message));
            if (!row.get("segment_size").equals("-")) {
                command.add("--segment-size=" + row.get("segment_size"));
            }
            if (row.get("flags").equals("0")) {
                command.add("--no-crc");
            }
            Cli.run(command.toArray()).expect(0);
            assertThat(Data.sha256(message)).isEqualTo(row.get("message_sha256"));
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "bad-data-bit|at byte 13: segment 1 holds the CRC-64",
                "bad-segment-crc|at byte 13: segment 1 holds the CRC-64",
                "bad-trailer-crc|at byte 156: the trailer holds the CRC-64",
                "bad-version|at byte 0: the version is 2",
                "bad-message-length|segment 3 of 3 declares 9 bytes, but the message length leaves 10",
                "bad-segment-number|at byte 13: segment 1 is numbered 0",
                "bad-segment-length|at byte 15: segment 1 of 3 declares 9223372036854775848 bytes",
                "bad-truncated|at byte 163: the message is cut short in the CRC-64 of the trailer",
                "bad-segment-count|at byte 11: the header declares no segments",
                "bad-trailing-bytes|at byte 131: segment 3 of 3 declares 9 bytes, but the message length leaves 12",
                "reserved-flag|at byte 9: the flags are 0x0003"
            })
    void aFaultIsNamedAndLeavesNoFile(String name, String fault) {
        Path sample = Samples.own("structured/" + name + ".xsm");
        assertThat(Cli.run("structured", "verify", sample).expect(1).err()).contains(sample + ": ", fault);
        assertThat(Cli.run("structured", "decode", sample, folder.resolve("out"))
                        .expect(1)
                        .err())
                .contains(fault);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aFailedEncodeKeepsTheMessageThatWasThere() throws IOException {
        Path message = Samples.own("structured/varying.xsm");
        Path out = Files.copy(message, folder.resolve("out"));
        Meter cancelled = new Meter();
        cancelled.cancel();
        Cli.runWithMeter(cancelled, "structured", "encode", message, out).expect(130);
        assertThat(Cli.run("structured", "encode", out, out).expect(3).err()).contains("also the input");
        assertThat(out).hasSameBinaryContentAs(message);
        assertThat(Data.tree(folder)).containsOnlyKeys("out");
    }

    @Test
    void aFailureKeepsTheFileThatWasThere() throws IOException {
        Path out = Data.write(folder.resolve("out"), "precious");
        Cli.run("structured", "decode", Samples.own("structured/bad-trailer-crc.xsm"), out)
                .expect(1);
        Meter cancelled = new Meter();
        cancelled.cancel();
        Cli.runWithMeter(cancelled, "structured", "decode", Samples.own("structured/varying.xsm"), out)
                .expect(130);
        Cli.run("structured", "decode", out, out).expect(3);
        assertThat(out).hasContent("precious");
        assertThat(Data.tree(folder)).containsOnlyKeys("out");
    }

    @Test
    void pipesCarryOnlyData() throws IOException {
        byte[] data = Data.random(1, 700_000);
        byte[] message = Cli.runWithInput(new ByteArrayInputStream(data), "structured", "encode", "-", "-", "--json")
                .expect(0)
                .bytes();
        assertThat(message).isEqualTo(SdkCodec.encode(data, 4 * Data.MIB, true));
        Cli.Result decoded = Cli.runWithInput(new ByteArrayInputStream(message), "structured", "decode", "-", "-");
        assertThat(decoded.expect(0).bytes()).isEqualTo(data);
        Cli.runWithInput(new ByteArrayInputStream(data), "structured", "encode", "-", folder.resolve("out"))
                .expect(0);
        assertThat(Data.tree(folder)).containsOnlyKeys("out");
        assertThat(Files.readAllBytes(folder.resolve("out"))).isEqualTo(message);
    }

    @Test
    void noByteOfADamagedSegmentReachesAPipe() {
        byte[] data = Data.random(1, 2 * Data.MIB);
        byte[] message = SdkCodec.encode(data, Data.MIB, true);
        message[Data.MIB + 100] ^= 1;
        Cli.Result result = Cli.runWithInput(new ByteArrayInputStream(message), "structured", "decode", "-", "-");
        assertThat(result.expect(1).bytes()).isEqualTo(Arrays.copyOf(data, Data.MIB));
        assertThat(result.err()).contains("segment 2");
    }

    @Test
    void grownSegmentsAreMentioned() throws IOException {
        Path data = Data.write(folder.resolve("data"), new byte[70_000]);
        Cli.Result result = Cli.run("structured", "encode", data, folder.resolve("out"), "--segment-size", 1);
        assertThat(result.expect(0).err()).contains("segments hold 2 bytes, not 1");
    }

    @Test
    void wrongArgumentsAreExplained() throws IOException {
        Path data = Data.write(folder.resolve("data"), "x");
        Path out = folder.resolve("out");
        assertThat(Cli.run("structured", "encode", data, out, "--segment-size", 0)
                        .expect(2)
                        .err())
                .contains("at least 1");
        assertThat(Cli.run("structured", "verify", folder).expect(2).err()).contains("is a folder");
        assertThat(Cli.run("structured", "decode", out, data).expect(2).err()).contains("no such file");
        assertThat(Data.tree(folder)).containsOnlyKeys("data");
    }
}
