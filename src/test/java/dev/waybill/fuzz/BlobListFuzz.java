package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.format.FormatException;
import dev.waybill.format.bloblist.ExportList;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;

final class BlobListFuzz implements Parser {
    private static final String LIST = """
            <?xml version="1.0" encoding="utf-8"?>
            <BlobList><BlobPath>box/a b/é</BlobPath><BlobPath>/$root/c</BlobPath>
            <BlobPathPrefix>/Box/2026</BlobPathPrefix><BlobPathPrefix>/</BlobPathPrefix></BlobList>
            """;

    @Override
    public List<byte[]> seeds() {
        return List.of(LIST.getBytes(UTF_8), LIST.getBytes(UTF_16));
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        try {
            ExportList list = ExportList.read(new ByteArrayInputStream(input));
            require(list.paths().stream().allMatch(path -> path.indexOf('/') >= 3), "each blob has a container");
            return true;
        } catch (FormatException _) {
            return false;
        }
    }
}
