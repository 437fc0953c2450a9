package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.format.FormatException;
import dev.waybill.format.drivelog.CopyLog;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;

final class CopyLogFuzz implements Parser {
    private static final String DRIVE_LOG = """
            <?xml version="1.0" encoding="utf-8"?>
            <DriveLog Version="2014-11-01"><DriveId>D1</DriveId><Blob Status="CompletedWithErrors">
            <BlobPath>box/a</BlobPath><ImportDisposition Status="Skipped">rename</ImportDisposition>
            <BlockList><Block Offset="0" Length="4" Status="Corrupted"/></BlockList><Metadata Status="Failed"/></Blob>
            <File Status="Renamed"><FileStoragePath>share/b</FileStoragePath></File><Status>Completed</Status></DriveLog>
            """;
    private static final String FRAGMENTS = """
            <ErroredEntity CloudFormat="BlockBlob" Path="\\box\\a"><Category>UploadErrorCloudHttp</Category>
            <ErrorMessage>refused</ErrorMessage></ErroredEntity>
            <CopyLog Summary="Summary"><Status>Failed</Status><FilesErrored>1</FilesErrored></CopyLog>
            """;

    @Override
    public List<byte[]> seeds() {
        return List.of(DRIVE_LOG.getBytes(UTF_8), FRAGMENTS.getBytes(UTF_8), FRAGMENTS.getBytes(UTF_16));
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        try {
            CopyLog log = CopyLog.read(new ByteArrayInputStream(input));
            require(log.blobs().stream().noneMatch(blob -> blob.path().isEmpty()), "each failure names its blob");
            return true;
        } catch (FormatException _) {
            return false;
        }
    }
}
