package dev.waybill.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.azure.core.util.BinaryData;
import com.azure.storage.blob.models.PageRange;
import com.azure.storage.blob.specialized.PageBlobClient;
import dev.waybill.format.drivelog.CopyLog;
import dev.waybill.format.drivelog.LoggedBlob;
import dev.waybill.testing.Data;
import dev.waybill.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RepairImportCommandTest {
    @TempDir
    Path temp;

    Cloud cloud;

    @BeforeEach
    void start() throws IOException {
        cloud = new Cloud(temp);
    }

    @ParameterizedTest
    @ValueSource(strings = {"2014-11-01", "2018-10-01"})
    void onlyTheFailedRangesAreSent(String version) throws Exception {
        byte[] blocks = cloud.file("a.bin", 4 * Data.MIB + 10);
        byte[] disk = cloud.disk("d.vhd");
        cloud.file("arrived", 10);
        cloud.prepare();
        cloud.put("d.vhd", "theirs");
        cloud.container
                .getBlobClient("a.bin")
                .getBlockBlobClient()
                .stageBlock("AAAAAA==", BinaryData.fromBytes(Arrays.copyOf(blocks, 4 * Data.MIB)));
        importPages("d (2).vhd", disk);
        String log = "<DriveLog Version='" + version + "'><DriveId>D1</DriveId>"
                + entry(
                        "a.bin",
                        "Created",
                        "<BlockList><Block Offset='4194304' Length='10' Status='Corrupted'/></BlockList>")
                + failedPages("d (2).vhd", "Renamed")
                + "<Status>CompletedWithErrors</Status></DriveLog>";

        assertThat(Cloud.count(repair(log).expect(0), "uploaded", "sentBytes")).isEqualTo(10 + 4096);
        assertThat(Cloud.count(repair(log).expect(0), "uploaded", "sentBytes")).isZero();

        assertThat(cloud.blobs()).containsExactly("a.bin", "d (2).vhd", "d.vhd");
        assertThat(cloud.content("a.bin")).isEqualTo(blocks);
        assertThat(cloud.content("d (2).vhd")).isEqualTo(disk);
    }

    @Test
    void aBlobThatTookThePlaceOfTheImportsIsNotPatched() throws Exception {
        byte[] disk = cloud.disk("d.vhd");
        cloud.prepare();
        importPages("d.vhd", Data.random(3, disk.length));
        byte[] theirs = cloud.content("d.vhd");

        repair("<DriveLog>" + failedPages("d.vhd", "Created") + "<Status>CompletedWithErrors</Status></DriveLog>")
                .expect(0);

        assertThat(cloud.content("d.vhd")).isEqualTo(theirs);
        assertThat(cloud.content("d (2).vhd")).isEqualTo(disk);
    }

    @Test
    void aLogWithoutARootNamesWholeBlobs() throws Exception {
        byte[] failed = cloud.file("x/failed", 10);
        cloud.file("arrived", 10);
        cloud.prepare();
        String entity = "<ErroredEntity Path='%s'><Category>%s</Category></ErroredEntity>";
        String log = entity.formatted(cloud.name + "\\x/failed", "UploadErrorCloudHttp")
                + entity.formatted("Old Name", "ContainerRenamed")
                + entity.formatted("elsewhere/b", "UploadErrorWin32");

        assertThat(repair(log).expect(1).all()).contains("ends without");
        Cli.Result result = repair(log + "<CopyLog><DriveId>1-2</DriveId><Status>Failed</Status></CopyLog>");

        assertThat(result.expect(1).findings("not-in-manifest")).hasSize(1);
        assertThat(cloud.blobs()).containsExactly("x/failed");
        assertThat(cloud.content("x/failed")).isEqualTo(failed);
    }

    @Test
    void aSkippedBlobIsNoFailureButAFailedOneIsNeverSkippedQuietly() throws Exception {
        cloud.file("a", 10);
        cloud.put("a", "a part");
        cloud.prepare("--disposition", "no-overwrite");
        Path log = temp.resolve("upload.xml");
        cloud.upload("--log", log).expect(0);

        repair(Files.readString(log)).expect(0);
        Cli.Result result =
                repair("<ErroredEntity Path='" + cloud.name + "/a'/><CopyLog><Status>Failed</Status></CopyLog>");

        assertThat(result.expect(1).findings("not-uploaded")).hasSize(1);
    }

    @Test
    void aLogOfAnotherDriveOrOfAnUnreadOneIsNoSuccess() throws Exception {
        cloud.file("a", 10);
        cloud.prepare();

        repair("<DriveLog><DriveId>D2</DriveId><Status>Completed</Status></DriveLog>")
                .expect(3);
        Cli.Result unread = repair("<DriveLog><DriveId>D1</DriveId><Status>BitLockerFailed</Status></DriveLog>");

        assertThat(unread.expect(1).findings("drive-failed")).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "drivelog-2014-verbose, 1, 1",
        "drivelog-2014-filenotfound, 1, 5",
        "drivelog-2014-export-properties-failed, 1, 0",
        "drivelog-noversion-import, 1, 1",
        "drivelog-noversion-export, 1, 1",
        "drivelog-2018-verbose, 0, 0",
        "drivelog-2018-error, 0, 0",
        "copylog-2021-import, 0, 0",
        "copylog-2021-export, 3, 0"
    })
    void microsoftsPublishedLogsAreRead(String name, int blobs, int ranges) throws Exception {
        try (InputStream in = Files.newInputStream(Samples.thirdParty("azure/" + name + ".xml"))) {
            List<LoggedBlob> failed = CopyLog.read(in).blobs().stream()
                    .filter(blob -> blob.kind() == LoggedBlob.Kind.FAILED)
                    .toList();

            assertThat(failed)
                    .hasSize(blobs)
                    .allMatch(blob -> blob.failedRanges().size() == ranges);
        }
    }

    /** As the service leaves it when the middle range could not be read. */
    private void importPages(String name, byte[] disk) {
        PageBlobClient blob = cloud.container.getBlobClient(name).getPageBlobClient();
        blob.create(disk.length);
        for (int at : new int[] {0, 8 * Data.MIB}) {
            blob.uploadPages(
                    new PageRange().setStart(at).setEnd(at + 4095),
                    new ByteArrayInputStream(Arrays.copyOfRange(disk, at, at + 4096)));
        }
    }

    private String failedPages(String name, String disposition) {
        return entry(
                name,
                disposition,
                "<PageRangeList><PageRange Offset='4194304' Length='4096' Status='Corrupted'/></PageRangeList>");
    }

    private String entry(String name, String disposition, String ranges) {
        return "<Blob Status='CompletedWithErrors'><BlobPath>" + cloud.name + "/" + name + "</BlobPath>"
                + "<ImportDisposition Status='" + disposition + "'>rename</ImportDisposition>" + ranges + "</Blob>";
    }

    private Cli.Result repair(String log) throws IOException {
        return cloud.run("repair", "import", cloud.staging.drive, "--copy-log", Data.write(temp.resolve("log"), log));
    }
}
