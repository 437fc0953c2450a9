package dev.waybill.hostile;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.format.amar.AmarWriter;
import dev.waybill.format.vma.VmaHeader;
import dev.waybill.format.vma.VmaWriter;
import dev.waybill.hash.Md5;
import dev.waybill.testing.Data;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

/** Well-formed files that hold whatever names they are given. */
final class Hostile {
    private Hostile() {}

    static byte[] amar(String... names) throws IOException {
        var out = new ByteArrayOutputStream();
        AmarWriter writer = new AmarWriter(out);
        for (String name : names) {
            writer.add(name, 1, new ByteArrayInputStream(new byte[] {'x'}));
        }
        return out.toByteArray();
    }

    static byte[] vma(String config, String disk) throws IOException {
        var out = new ByteArrayOutputStream();
        var device = new VmaHeader.Device(1, disk, 512);
        var configs = List.of(new VmaHeader.Config(config, "x".getBytes(UTF_8)));
        VmaWriter writer = new VmaWriter(out, new VmaHeader(new UUID(1, 2), 0, configs, List.of(device)));
        writer.write(device, 0, MemorySegment.ofArray(new byte[] {'x'}));
        writer.finish();
        return out.toByteArray();
    }

    /** The paths are XML text. */
    static String blob(String blobPath, String filePath, byte[] content, String more) {
        return """
                <Blob><BlobPath>%s</BlobPath><FilePath>%s</FilePath><Length>%d</Length>
                <BlockList><Block Offset="0" Length="%3$d" Hash="%s"/></BlockList>%s</Blob>
                """.formatted(blobPath, filePath, content.length, Md5.of(content), more);
    }

    static void manifest(Path drive, String driveId, String... blobs) throws IOException {
        Data.write(drive.resolve("DriveManifest.xml"), """
                <?xml version="1.0"?><DriveManifest Version="2014-11-01"><Drive><DriveId>%s</DriveId>
                <BlobList>%s</BlobList></Drive></DriveManifest>
                """.formatted(driveId, String.join("", blobs)));
    }
}
