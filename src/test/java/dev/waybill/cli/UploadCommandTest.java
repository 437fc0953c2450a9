package dev.waybill.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.azure.core.util.BinaryData;
import com.azure.storage.blob.models.PageRange;
import com.azure.storage.blob.specialized.BlobLeaseClientBuilder;
import com.azure.storage.blob.specialized.PageBlobClient;
import dev.waybill.testing.Data;
import dev.waybill.testing.FaultyProxy;
import dev.waybill.testing.TempFolders;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UploadCommandTest {
    @TempDir
    Path temp;

    Cloud cloud;

    @BeforeEach
    void start() throws IOException {
        cloud = new Cloud(temp);
    }

    @Test
    void renameFollowsTheRuleAndNeverCopiesItsOwnBlobs() throws Exception {
        byte[] picture = cloud.file("Seattle.jpg", 100);
        byte[] plain = cloud.file("NoDot", 100);
        byte[] listed = cloud.file("NoDot (2)", 50);
        byte[] disk = cloud.disk("v1.0/d.vhd");
        cloud.file("empty", 0);
        List.of("Seattle.jpg", "Seattle (2).jpg", "NoDot", "v1.0/d.vhd", "empty")
                .forEach(blob -> cloud.put(blob, "theirs"));
        cloud.prepare();
        Path log = temp.resolve("log.xml");

        assertThat(count(cloud.upload("--dry-run").expect(0), "renamed")).isEqualTo(4);
        assertThat(cloud.blobs()).hasSize(5);
        cloud.upload("--log", log).expect(0);
        TempFolders.delete(cloud.staging.state);
        Cli.Result again = cloud.upload().expect(0);

        assertThat(count(again, "alreadyThere")).isEqualTo(5);
        assertThat(count(again, "sentBytes")).isZero();
        assertThat(cloud.blobs()).hasSize(10).contains("empty (2)");
        assertThat(cloud.content("Seattle (3).jpg")).isEqualTo(picture);
        assertThat(cloud.content("NoDot (2)")).isEqualTo(listed);
        assertThat(cloud.content("NoDot (3)")).isEqualTo(plain);
        assertThat(cloud.content("v1.0/d (2).vhd")).isEqualTo(disk);
        assertThat(cloud.content("Seattle.jpg")).asString().isEqualTo("theirs");
        assertThat(Staging.texts(log, "BlobPath")).contains(cloud.name + "/Seattle (3).jpg");
        assertThat(statuses(log, "ImportDisposition"))
                .containsExactlyInAnyOrder("Created", "Renamed", "Renamed", "Renamed", "Renamed");
    }

    @Test
    void overwriteReplacesBlobsOfEitherTypeAndNoOverwriteKeepsThem() throws Exception {
        byte[] block = cloud.file("a", 100);
        byte[] wasPages = cloud.file("b", 100);
        byte[] disk = cloud.disk("c.vhd");
        cloud.put("a", "theirs");
        cloud.container.getBlobClient("b").getPageBlobClient().create(512);
        cloud.put("c.vhd", "theirs");

        cloud.prepare("--disposition", "no-overwrite");
        assertThat(count(cloud.upload().expect(0), "skipped")).isEqualTo(3);
        assertThat(cloud.content("c.vhd")).asString().isEqualTo("theirs");
        cloud.prepare("--disposition", "overwrite");
        assertThat(count(cloud.upload().expect(0), "overwritten")).isEqualTo(3);

        assertThat(cloud.content("a")).isEqualTo(block);
        assertThat(cloud.content("b")).isEqualTo(wasPages);
        assertThat(cloud.content("c.vhd")).isEqualTo(disk);

        pages("c.vhd").uploadPages(new PageRange().setStart(0).setEnd(511), new ByteArrayInputStream(new byte[512]));
        assertThat(count(cloud.upload().expect(0), "overwritten")).isOne();
        assertThat(cloud.content("c.vhd")).isEqualTo(disk);
    }

    @Test
    void aDamagedSourceLeavesNoBlobAndDestroysNone() throws Exception {
        cloud.file("new.bin", 4 * Data.MIB + 10);
        cloud.file("old.bin", 100);
        cloud.disk("new.vhd");
        cloud.disk("old.vhd");
        cloud.file("sound", 10);
        cloud.put("old.bin", "theirs");
        pages("old.vhd").create(1024);
        cloud.prepare("--disposition", "overwrite");
        Data.flipBit(cloud.onDrive("new.bin"), 4 * Data.MIB + 1);
        Data.flipBit(cloud.onDrive("old.bin"), 1);
        Data.flipBit(cloud.onDrive("new.vhd"), 8 * Data.MIB);
        Data.flipBit(cloud.onDrive("old.vhd"), 8 * Data.MIB);
        Path log = temp.resolve("log.xml");

        Cli.Result result = cloud.upload("--log", log).expect(1);

        assertThat(result.findings("hash-mismatch")).hasSize(4);
        assertThat(cloud.blobs()).containsExactly("old.bin", "old.vhd", "sound");
        assertThat(cloud.content("old.bin")).asString().isEqualTo("theirs");
        assertThat(cloud.content("old.vhd")).hasSize(1024);
        assertThat(statuses(log, "PageRange")).containsOnly("Cancelled", "Corrupted");
        assertThat(Staging.texts(log, "Status")).containsExactly("CompletedWithErrors");
    }

    @Test
    void aKilledUploadResumesWithWhatTheServiceHolds() throws Exception {
        byte[] blocks = cloud.file("a.bin", 4 * Data.MIB + 10);
        byte[] disk = cloud.disk("b.vhd");
        cloud.put("a.bin", "theirs");
        cloud.prepare();
        try (FaultyProxy proxy = FaultyProxy.structured(cloud.azurite)) {
            cloud.endpoint = proxy.endpoint();
            proxy.inject(request -> request.is("PUT", "blocklist"), FaultyProxy.Fault.STALL);
            proxy.inject(request -> request.is("PUT", "metadata"), FaultyProxy.Fault.STALL);
            Process process = Cli.process(cloud.withAccount("upload", cloud.staging.drive))
                    .redirectErrorStream(true)
                    .redirectOutput(temp.resolve("output").toFile())
                    .start();
            try {
                await().atMost(Duration.ofMinutes(2))
                        .until(() -> proxy.pending().isEmpty() || !process.isAlive());
            } finally {
                process.destroyForcibly().waitFor();
            }
            assertThat(pages("b.vhd").getProperties().getMetadata()).containsOnlyKeys("waybill_unfinished");
            pages("b.vhd").clearPages(new PageRange().setStart(0).setEnd(511));

            assertThat(count(cloud.upload().expect(0), "sentBytes")).isEqualTo(4096);
        }
        assertThat(cloud.blobs()).containsExactly("a (2).bin", "a.bin", "b.vhd");
        assertThat(cloud.content("a (2).bin")).isEqualTo(blocks);
        assertThat(cloud.content("b.vhd")).isEqualTo(disk);
        assertThat(pages("b.vhd").getProperties().getMetadata()).isEmpty();
    }

    @Test
    void aBlobThatAppearsBeforeTheCommitIsNotOverwritten() throws Exception {
        byte[] ours = cloud.file("a.txt", 10);
        cloud.prepare();
        try (FaultyProxy proxy = FaultyProxy.plain(cloud.azurite)) {
            cloud.endpoint = proxy.endpoint();
            proxy.inject(
                    request -> {
                        if (request.is("PUT", "blocklist")) {
                            cloud.put("a.txt", "theirs");
                        }
                        return request.is("PUT", "blocklist");
                    },
                    FaultyProxy.Fault.UNSTRUCTURED);
            cloud.upload().expect(0);
        }
        assertThat(cloud.content("a.txt")).asString().isEqualTo("theirs");
        assertThat(cloud.content("a (2).txt")).isEqualTo(ours);
    }

    @Test
    void blocksThatAnotherToolStagedAreNotTakenForOurs() throws Exception {
        byte[] ours = cloud.file("a", 6);
        cloud.container.getBlobClient("a").getBlockBlobClient().stageBlock("AAAAAA==", BinaryData.fromString("theirs"));
        cloud.prepare();

        cloud.upload().expect(0);
        cloud.upload().expect(0);

        assertThat(cloud.blobs()).containsExactly("a");
        assertThat(cloud.content("a")).isEqualTo(ours);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " Id=\"AAAAAA==\""})
    void blockIdsMayBeAbsentOrRepeat(String id) throws Exception {
        byte[] content = cloud.file("a", 4 * Data.MIB + 10);
        cloud.prepare();
        Path manifest = cloud.staging.manifest();
        Files.writeString(manifest, Files.readString(manifest).replaceAll(" Id=\"[^\"]*==\"", id));

        cloud.upload().expect(0);

        assertThat(cloud.content("a")).isEqualTo(content);
    }

    @Test
    void theManifestsSasIsUsedAndNeverShown() throws Exception {
        byte[] content = cloud.file("a", 10);
        String token = cloud.azurite.containerSas(cloud.name, "rwd");
        cloud.prepare("--sas-file", Data.write(temp.resolve("sas"), token));
        Path wrong = Data.write(temp.resolve("wrong"), cloud.azurite.containerSas(cloud.name, "r"));
        Object[] upload = {"upload", cloud.staging.drive, "--endpoint", cloud.endpoint, "--debug"};

        Cli.Result refused = cloud.staging.run(Cloud.join(new Object[] {"--sas-file", wrong}, upload));
        cloud.staging.run(upload).expect(0);

        assertThat(refused.expect(2).all()).contains("403").doesNotContain("sig=");
        assertThat(cloud.content("a")).isEqualTo(content);
    }

    @Test
    void aLeasedBlobFailsAloneAndAnotherDriveSendsNothing() throws Exception {
        cloud.file("a", 10);
        cloud.file("b", 10);
        cloud.put("a", "theirs");
        new BlobLeaseClientBuilder()
                .blobClient(cloud.container.getBlobClient("a"))
                .buildClient()
                .acquireLease(-1);
        cloud.prepare("--disposition", "overwrite");
        Path log = temp.resolve("log.xml");

        cloud.upload("--drive-id", "OTHER").expect(1);
        assertThat(cloud.blobs()).containsExactly("a");
        cloud.upload("--log", log).expect(4);

        assertThat(statuses(log, "Blob")).containsExactlyInAnyOrder("LeasePresent", "Completed");
    }

    private PageBlobClient pages(String blob) {
        return cloud.container.getBlobClient(blob).getPageBlobClient();
    }

    private static long count(Cli.Result result, String key) {
        return Cloud.count(result, "uploaded", key);
    }

    private static List<String> statuses(Path log, String element) throws Exception {
        return Staging.elements(log, element).stream()
                .map(found -> found.getAttribute("Status"))
                .toList();
    }
}
