package dev.waybill.cli;

import static dev.waybill.testing.FaultyProxy.Fault.BUSY;
import static dev.waybill.testing.FaultyProxy.Fault.CUT_REQUEST;
import static dev.waybill.testing.FaultyProxy.Fault.CUT_RESPONSE;
import static dev.waybill.testing.FaultyProxy.Fault.FLIP_REQUEST;
import static dev.waybill.testing.FaultyProxy.Fault.FLIP_RESPONSE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.azure.core.util.BinaryData;
import com.fasterxml.jackson.databind.JsonNode;
import dev.waybill.io.Meter;
import dev.waybill.testing.Azurite;
import dev.waybill.testing.Data;
import dev.waybill.testing.FaultyProxy;
import dev.waybill.testing.LoopDevice;
import dev.waybill.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DownloadCommandTest {
    @TempDir
    Path temp;

    Cloud cloud;
    Path export;

    @BeforeEach
    void start() throws IOException {
        cloud = new Cloud(temp);
        export = Files.createDirectory(temp.resolve("export"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void bytesAndSettingsComeBackThroughAFaultyNetwork(boolean structured) throws Exception {
        cloud.file("big.bin", 4 * Data.MIB + 77);
        cloud.file("a b/ü & %41+#?.txt", 300);
        cloud.file("empty", 0);
        cloud.disk("disk.vhd");
        cloud.prepare(
                "--metadata",
                Data.write(temp.resolve("m.xml"), "<Metadata><Owner>R &amp; D</Owner></Metadata>"),
                "--properties",
                Data.write(temp.resolve("p.xml"), "<Properties><Content-Type>x/y</Content-Type></Properties>"));
        String check = structured ? "crc64" : "md5";

        try (var proxy = structured ? FaultyProxy.structured(cloud.azurite) : FaultyProxy.plain(cloud.azurite)) {
            cloud.endpoint = proxy.endpoint();
            proxy.inject(FaultyProxy.WRITES, FLIP_REQUEST, CUT_REQUEST, BUSY, CUT_RESPONSE, FLIP_REQUEST);
            proxy.inject(request -> request.is("PUT", "blocklist"), CUT_RESPONSE);
            JsonNode uploaded = cloud.upload().expect(0).json("uploaded").getFirst();
            // An answer that only shows the lack of Structured Body is dropped unread.
            var reads = FaultyProxy.READS.and(
                    request -> structured || !request.headers().containsKey("x-ms-structured-body"));
            proxy.inject(reads, FLIP_RESPONSE, CUT_RESPONSE, BUSY, FLIP_RESPONSE);
            JsonNode downloaded = download(all()).expect(0).json("downloaded").getFirst();

            assertThat(proxy.pending()).isEmpty();
            assertThat(uploaded.get("check").asText()).isEqualTo(check);
            assertThat(downloaded.get("check").asText()).isEqualTo(check);
            assertThat(downloaded.get("retries").asInt()).isGreaterThanOrEqualTo(4);
        }
        cloud.staging.run("verify", export).expect(0);
        cloud.staging.run("restore", export, "--to", cloud.staging.restored).expect(0);

        assertThat(Data.tree(cloud.staging.restored.resolve(cloud.name))).isEqualTo(Data.tree(cloud.staging.source));
        assertThat(cloud.container.getBlobClient("disk.vhd").getProperties().getContentType())
                .isEqualTo("x/y");
        Path manifest = export.resolve("E1.manifest");
        assertThat(Staging.elements(manifest, "PageRange")).hasSize(3);
        assertThat(settings(manifest, "MetadataPath")).hasSize(4).allMatch(xml -> xml.contains("<Owner>R &amp; D<"));
        assertThat(settings(manifest, "PropertiesPath")).hasSize(4).allMatch(xml -> xml.contains(">x/y<"));
    }

    @Test
    void aBlobThatChangesInMidReadIsLeftOut() throws Exception {
        byte[] content = Data.random(1, 4 * Data.MIB + 1);
        cloud.container.getBlobClient("big").upload(BinaryData.fromBytes(content));
        cloud.put("small", "stays");
        try (FaultyProxy proxy = FaultyProxy.plain(cloud.azurite)) {
            cloud.endpoint = proxy.endpoint();
            proxy.inject(
                    request -> {
                        boolean isLastPiece =
                                request.headers().getOrDefault("x-ms-range", "").contains("=4194304");
                        if (isLastPiece) {
                            cloud.container.getBlobClient("big").upload(BinaryData.fromBytes(content), true);
                        }
                        return isLastPiece;
                    },
                    FaultyProxy.Fault.UNSTRUCTURED);

            assertThat(download(all()).expect(1).findings("changed-while-read")).hasSize(1);
        }
        assertThat(Staging.texts(export.resolve("E1.manifest"), "BlobPath")).containsExactly(cloud.name + "/small");
    }

    @Test
    void anInterruptedDownloadGoesOnInsideItsBlob() throws Exception {
        byte[] content = Data.random(1, 16 * Data.MIB);
        cloud.container.getBlobClient("big").upload(BinaryData.fromBytes(content));
        Meter meter = new Meter();
        Object[] slowly = {
            "download",
            "--blob-list",
            list(all()),
            "--to",
            export,
            "--drive-id=E1",
            "--limit-rate=2M",
            "--endpoint",
            cloud.endpoint,
            "--key-file",
            Data.write(temp.resolve("account.key"), Azurite.KEY),
            "--state-dir",
            cloud.staging.state
        };
        var first = CompletableFuture.supplyAsync(() -> Cli.runWithMeter(meter, slowly));
        await().atMost(Duration.ofMinutes(1))
                .until(() ->
                        meter.read().phase().equals("copying") && meter.read().done() > 4 * Data.MIB);
        meter.cancel();
        first.get().expect(130);

        try (FaultyProxy proxy = FaultyProxy.plain(cloud.azurite)) {
            cloud.endpoint = proxy.endpoint();
            download(all()).expect(0);

            assertThat(proxy.requests())
                    .extracting(request -> request.headers().getOrDefault("x-ms-range", ""))
                    .anyMatch(range -> range.startsWith("bytes=12582912-"))
                    .noneMatch(range -> range.startsWith("bytes=0-4194303"));
        }
        assertThat(export.resolve(cloud.name + "/big")).hasBinaryContent(content);
    }

    @Test
    void manySmallBlobsAndTheirPropertiesFillADriveWithoutOverrunningIt() throws Exception {
        for (int i = 0; i < 150; i++) {
            cloud.put("blob" + i, "x");
        }
        Path image = Data.sparse(temp.resolve("small.img"), Data.MIB);
        Tools.require("mkfs.ext4");
        Tools.run("mkfs.ext4", "-q", "-O", "^has_journal", "-b", "4096", "-N", "1000", "-I", "128", "-m", "0", image);
        try (LoopDevice loop = LoopDevice.attach(image)) {
            loop.mount(export);

            download(all()).expect(5);

            cloud.staging.run("verify", export).expect(0);
        }
    }

    @Test
    void aListSelectsEachBlobOnceAndASecondRunFetchesOnlyWhatChanged() throws Exception {
        for (int i = 10; i < 22; i++) {
            cloud.put("in/" + i, "blob " + i);
        }
        cloud.put("one", "1");
        cloud.put("other", "2");
        String list = "<BlobPathPrefix>/%1$s/in/</BlobPathPrefix><BlobPath>%1$s/in/10</BlobPath>"
                + "<BlobPath>%1$s/one</BlobPath><BlobPath>%1$s/gone</BlobPath><BlobPath>%1$s/a\\b</BlobPath>";

        Cli.Result first = download(list).expect(1);
        cloud.put("in/15", "changed");
        Cli.Result second = download(list).expect(1);

        assertThat(first.findings("missing-blob")).hasSize(1);
        assertThat(first.findings("bad-name")).hasSize(1);
        assertThat(Cloud.count(first, "summary", "copiedBlobs")).isEqualTo(13);
        assertThat(Cloud.count(second, "summary", "copiedBlobs")).isOne();
        for (int i = 10; i < 22; i++) {
            assertThat(export.resolve(cloud.name + "/in/" + i)).hasContent(i == 15 ? "changed" : "blob " + i);
        }
    }

    @Test
    void aDryRunCountsDrivesWithNoneAttached() throws Exception {
        for (String name : List.of("a", "b", "c")) {
            cloud.put(name, "x".repeat(60_000));
        }
        cloud.container.getBlobClient("hollow").getPageBlobClient().create(1L << 30);

        Cli.Result alone = cloud.run("download", "--blob-list", list(all()), "--dry-run", "--drive-size=128K");
        Cli.Result attached = download(all(), "--dry-run");

        assertThat(Cloud.count(alone.expect(0), "drives-needed", "drives")).isEqualTo(3);
        assertThat(Cloud.count(attached.expect(0), "drives-needed", "drives")).isOne();
        assertThat(export).isEmptyDirectory();
    }

    @Test
    void repairFetchesOnlyWhatIsDamaged() throws Exception {
        cloud.disk("disk.vhd");
        cloud.file("lost", 100);
        cloud.file("short", 200);
        cloud.file("sound", 300);
        cloud.prepare();
        cloud.upload().expect(0);
        download(all()).expect(0);
        Map<String, String> sound = Data.tree(export);
        Path files = export.resolve(cloud.name);
        Data.flipBit(files.resolve("disk.vhd"), 4 * Data.MIB);
        Files.delete(files.resolve("lost"));
        Data.sparse(files.resolve("short"), 50);
        Files.delete(onExport(
                Staging.texts(export.resolve("E1.manifest"), "PropertiesPath").getLast()));
        Map<String, String> damaged = Data.tree(export);

        cloud.run("repair", "export", export, "--dry-run").expect(1);
        assertThat(Data.tree(export)).isEqualTo(damaged);
        try (FaultyProxy proxy = FaultyProxy.structured(cloud.azurite)) {
            cloud.endpoint = proxy.endpoint();
            Cli.Result result = cloud.run("repair", "export", export).expect(0);

            assertThat(Cloud.count(result, "repaired", "fetchedBytes")).isEqualTo(4096 + 100 + 200);
            assertThat(proxy.requests()).filteredOn(FaultyProxy.READS).hasSize(3);
        }
        assertThat(Data.tree(export)).isEqualTo(sound);
    }

    @Test
    void repairWritesNothingFromABlobThatHasChanged() throws Exception {
        cloud.put("a", "first");
        download(all()).expect(0);
        Data.flipBit(export.resolve(cloud.name + "/a"), 0);
        Map<String, String> damaged = Data.tree(export);
        cloud.put("a", "later");

        assertThat(cloud.run("repair", "export", export).expect(1).findings("not-repaired"))
                .hasSize(1);
        assertThat(Data.tree(export)).isEqualTo(damaged);
    }

    private List<String> settings(Path manifest, String element) throws Exception {
        List<String> files = new ArrayList<>();
        for (String path : Staging.texts(manifest, element)) {
            files.add(Files.readString(onExport(path)));
        }
        return files;
    }

    private Path onExport(String filePath) {
        return export.resolve(filePath.substring(1).replace('\\', '/'));
    }

    private static String all() {
        return "<BlobPathPrefix>/%s/</BlobPathPrefix>";
    }

    private Path list(String entries) throws IOException {
        return Data.write(temp.resolve("list.xml"), "<BlobList>" + entries.formatted(cloud.name) + "</BlobList>");
    }

    private Cli.Result download(String entries, Object... more) throws IOException {
        return cloud.run(Cloud.join(more, "download", "--blob-list", list(entries), "--to", export, "--drive-id=E1"));
    }
}
