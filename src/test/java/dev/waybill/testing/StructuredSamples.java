package dev.waybill.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The tables in samples/structured, and the generator of the data that they describe. */
public final class StructuredSamples {
    private StructuredSamples() {}

    public static List<Map<String, String>> table(String name) throws IOException {
        List<String> lines = Files.readAllLines(Samples.own("structured/" + name));
        String[] columns = lines.getFirst().split("\t");
        return lines.stream().skip(1).map(line -> row(columns, line)).toList();
    }

    public static byte[] generate(String name, int length) throws NoSuchAlgorithmException {
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        ByteBuffer data = ByteBuffer.allocate(length + digest.getDigestLength());
        for (int index = 0; data.position() < length; index++) {
            data.put(digest.digest((name + ":" + index).getBytes(UTF_8)));
        }
        return Arrays.copyOf(data.array(), length);
    }

    private static Map<String, String> row(String[] columns, String line) {
        String[] cells = line.split("\t", -1);
        Map<String, String> row = new HashMap<>();
        for (int index = 0; index < cells.length; index++) {
            row.put(columns[index], cells[index]);
        }
        return row;
    }
}
