package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;

import dev.waybill.format.FormatException;
import dev.waybill.format.structured.StructuredDecoder;
import dev.waybill.hash.Crc64;
import dev.waybill.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;

/** Each message is read as it is, and with its CRCs mended. */
final class StructuredFuzz implements Parser {
    @Override
    public List<byte[]> seeds() throws IOException {
        List<byte[]> seeds = new ArrayList<>();
        for (String name : List.of("spec-empty", "spec-empty-no-crc", "spec-two-segments", "varying", "no-crc")) {
            seeds.add(Files.readAllBytes(Samples.own("structured/" + name + ".xsm")));
        }
        return seeds;
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        boolean valid = decode(input);
        return decode(mend(input)) && valid;
    }

    private static boolean decode(byte[] message) throws IOException {
        try (var decoder = new StructuredDecoder(new ByteArrayInputStream(message))) {
            require(decoder.readAllBytes().length == decoder.header().dataLength(), "all declared data comes out");
            require(decoder.header().messageLength() == message.length, "a valid message has its declared length");
            return true;
        } catch (FormatException _) {
            return false;
        }
    }

    private static byte[] mend(byte[] input) {
        if (input.length < 13 || input[9] != 1) {
            return input;
        }
        ByteBuffer message = ByteBuffer.wrap(input.clone()).order(ByteOrder.LITTLE_ENDIAN);
        long whole = 0;
        for (int at = 13; at + 26 <= input.length; ) {
            long length = message.getLong(at + 2);
            if (length < 0 || length > input.length - at - 26) {
                break;
            }
            message.putLong(at + 10 + (int) length, Crc64.update(0, input, at + 10, (int) length));
            whole = Crc64.update(whole, input, at + 10, (int) length);
            at += 18 + (int) length;
        }
        return message.putLong(input.length - 8, whole).array();
    }
}
