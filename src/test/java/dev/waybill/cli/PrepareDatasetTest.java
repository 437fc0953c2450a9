package dev.waybill.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.waybill.testing.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PrepareDatasetTest {
    private static final String PASSWORD = "000011-000022-000033-000044-000055-000066-000077-000088";
    private static final String CSV = """
            BasePath,DstBlobPathOrPrefix,BlobType,Disposition,MetadataFile,PropertiesFile
            "F:\\DATA\\","box/all/",BlockBlob,overwrite,"None",None
            f:\\Data\\disk.img,https://acme.blob.core.windows.net/disks/os%201.vhd,PageBlob,,F:\\m.xml,
            """;

    @TempDir
    Path temp;

    Staging staging;

    @BeforeEach
    void start() throws IOException {
        staging = new Staging(temp);
        Data.write(staging.source.resolve("data/disk.img"), Data.random(1, 1024));
        Data.write(staging.source.resolve("m.xml"), "<Metadata><A>b</A></Metadata>");
    }

    @ParameterizedTest
    @ValueSource(strings = {"clean", "2018", "excel", "unicode", "notes"})
    void rowsBecomeBlobsHoweverTheFileWasSaved(String form) throws Exception {
        byte[] csv = switch (form) {
            case "2018" ->
                CSV.replace("DstBlob", "dstitem")
                        .replace("BlobType", "Item Type")
                        .getBytes(UTF_8);
            case "excel" ->
                ("\uFEFFsep=;\n" + CSV.replace(',', ';') + ";;;;;\n\n")
                        .replace("\n", "\r\n")
                        .getBytes(UTF_8);
            case "unicode" -> CSV.replace(',', '\t').getBytes(UTF_16);
            case "notes" -> CSV.replace("\n", ",Remarks\n").getBytes(UTF_8);
            default -> CSV.getBytes(UTF_8);
        };

        prepare(csv, "--path-map", "F:\\=" + staging.source).expect(0);

        assertThat(Staging.texts(staging.manifest(), "BlobPath")).containsExactly("box/all/disk.img", "disks/os 1.vhd");
        assertThat(Staging.texts(staging.manifest(), "ImportDisposition")).containsExactly("overwrite");
        assertThat(Staging.elements(staging.manifest(), "PageRangeList")).hasSize(1);
        assertThat(Staging.elements(staging.manifest(), "MetadataPath")).hasSize(1);
    }

    @Test
    void longLinesAboveTheHeaderAreJudgedInOnePass() throws Exception {
        String title = "\\,".repeat(200_000) + " basepath".repeat(50_000) + "\n";

        prepare((title + "BasePath,DstItemPathOrPrefix\nsource/data/,box/").getBytes(UTF_8))
                .expect(0);
        assertThat(prepare(("/a,box/\n" + CSV).getBytes(UTF_8)).expect(2).all()).contains("above its header");
    }

    @Test
    void anAccentMatchesHoweverItIsEncoded() throws Exception {
        Data.write(staging.source.resolve("caf\u00e9"), "x");

        prepare("BasePath,DstItemPathOrPrefix\nsource\\cafe\u0301,box/c".getBytes(UTF_8))
                .expect(0);

        assertThat(staging.drive.resolve("box/c")).hasContent("x");
    }

    @Test
    void aBadRowIsNamedWithItsRemedyAndNothingIsWritten() throws Exception {
        String files = "BasePath,DstItemPathOrPrefix,ItemType\n\nF:\\Docs\\,share/,file\n";

        assertThat(prepare(CSV.getBytes(UTF_8)).expect(2).all()).contains("line 2", "--path-map 'F:=");
        assertThat(prepare(files.getBytes(UTF_8)).expect(2).all()).contains("line 3", "Docs", "Azure Files");
        assertThat(prepare(CSV.replace("/\",", "/,").getBytes(UTF_8)).expect(2).all())
                .contains("line 2", "quote");
        assertThat(staging.drive).isEmptyDirectory();
    }

    @Test
    void orderFilesArePrivateAndGatherTheDrivesOfSeveralRuns() throws Exception {
        Path order = temp.resolve("order");
        Path key = Data.write(temp.resolve("key"), PASSWORD.replace('-', ' ') + "\r\n");
        Path second = Files.createDirectory(temp.resolve("second"));

        staging.prepare("--order-dir", staging.drive.resolve("order")).expect(3);
        Cli.Result first = staging.prepare("--order-dir", order, "--bitlocker-key-file", key);
        Cli.Result keyless = staging.run(
                "prepare", staging.source, "--to", second, "--drive-id=D2", "--container=box", "--order-dir", order);

        assertThat(first.expect(0).all()).doesNotContain("000022");
        assertThat(keyless.expect(0).findings("no-bitlocker-key")).hasSize(1);
        String hash = Data.digest("MD5", staging.manifest()).toUpperCase(Locale.ROOT);
        JsonNode disks =
                Cli.parse(Files.readString(order.resolve("databox-disks.json"))).get("import-disk-details-collection");
        assertThat(disks.fieldNames()).toIterable().containsExactly("D1", "D2");
        assertThat(disks.at("/D1/bit-locker-key").asText()).isEqualTo(PASSWORD);
        assertThat(disks.at("/D1/manifest-hash").asText()).isEqualTo(hash);
        assertThat(order.resolve("DriveInfo_D1.xml"))
                .content()
                .startsWith("[BeginUpdateRecord]")
                .contains("<BitLockerKey>" + PASSWORD + "<", "<ManifestHash>" + hash + "<", "</Drive>\r\n[EndValue]");
        for (String name : List.of("databox-disks.json", "DriveInfo_D1.xml")) {
            assertThat(Files.getPosixFilePermissions(order.resolve(name)))
                    .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        }
    }

    private Cli.Result prepare(byte[] csv, Object... more) throws IOException {
        Path file = Data.write(temp.resolve("dataset.csv"), csv);
        return staging.run(Cloud.join(more, "prepare", "--dataset", file, "--to", staging.drive, "--drive-id=D1"));
    }
}
