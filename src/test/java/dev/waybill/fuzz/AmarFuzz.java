package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;

import dev.waybill.format.FormatException;
import dev.waybill.format.amar.AmarReader;
import dev.waybill.format.amar.AmarRecord;
import dev.waybill.format.amar.DumpHeader;
import dev.waybill.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** An Amanda archive, or the start of the dump header that may stand before one. */
final class AmarFuzz implements Parser {
    @Override
    public List<byte[]> seeds() throws IOException {
        List<byte[]> seeds = new ArrayList<>();
        for (String name : List.of("no-files", "one", "perl-headers", "perl-odd")) {
            seeds.add(Files.readAllBytes(Samples.own("amanda/" + name + ".amar")));
        }
        seeds.add(Arrays.copyOf(seeds.get(1), 512));
        seeds.add(Arrays.copyOf(Files.readAllBytes(Samples.own("amanda/vtape-00001.localhost._srv_data.0")), 512));
        return seeds;
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        try {
            if (input.length > 6 && input[6] == ':') {
                DumpHeader.parse(Arrays.copyOf(input, DumpHeader.SIZE));
            } else {
                readArchive(input);
            }
            return true;
        } catch (FormatException _) {
            return false;
        }
    }

    private static void readArchive(byte[] input) throws IOException {
        AmarReader reader = new AmarReader(new ByteArrayInputStream(input));
        byte[] piece = new byte[16];
        for (AmarRecord record = reader.next(); record != null; record = reader.next()) {
            if (record instanceof AmarRecord.Data data && data.size() > 0) {
                int count = reader.read(piece, 0, piece.length);
                int at = (int) data.offset();
                require(Arrays.equals(piece, 0, count, input, at, at + count), "data lies where its record says");
            }
        }
        require(reader.openFiles().isEmpty(), "a valid archive ends all its files");
    }
}
