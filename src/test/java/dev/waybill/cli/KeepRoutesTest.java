package dev.waybill.cli;

import static dev.waybill.cli.PrepareCommandTest.copied;
import static dev.waybill.cli.Routes.count;
import static dev.waybill.cli.Routes.prepare;
import static dev.waybill.testing.Data.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.waybill.testing.Data;
import dev.waybill.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeepRoutesTest {
    @TempDir
    Path temp;

    Staging host;

    @BeforeEach
    void stage() throws IOException {
        host = new Staging(temp);
    }

    @Test
    void aCollectionGoesToADriveAndBackToTheSameManifest() throws Exception {
        Data.write(host.source.resolve("box/a b.txt"), "text");
        Data.write(host.source.resolve("box/empty"), "");
        Data.write(host.source.resolve("box/sub/big"), Data.random(1, 5 * MIB));
        Path volume = temp.resolve("volume");
        String whole = Cli.run("keep", "put", host.source, "--volume", volume)
                .expect(0)
                .out();
        Path manifest = put(host.source.resolve("box"), volume);

        assertThat(copied(prepare(host, "keep:" + manifest, host.drive, "--volume", volume)
                        .expect(0)))
                .isEqualTo(3);

        assertThat(Data.tree(host.drive.resolve("box"))).isEqualTo(Data.tree(host.source.resolve("box")));
        assertThat(copied(prepare(host, "keep:" + manifest, host.drive, "--volume", volume)
                        .expect(0)))
                .isZero();
        Path other = temp.resolve("other");
        Cli.Result restored =
                Cli.run("restore", host.drive, "--to", "keep:" + other).expect(0);
        assertThat(restored.out()).isEqualTo(whole);
        Path saved = Data.write(temp.resolve("printed"), restored.out());
        String hash = Data.digest("MD5", saved).toLowerCase(Locale.ROOT) + "+" + Files.size(saved);
        assertThat(restored.err()).contains("collection " + hash, other + "/manifests/" + hash + ".manifest");
        assertThat(other.resolve("manifests/" + hash + ".manifest")).hasSameBinaryContentAs(saved);
        Cli.run("keep", "verify", saved, "--volume", other).expect(0);
        assertThat(count(
                        host.run("restore", host.drive, host.drive, "--volume", other)
                                .expect(0),
                        "collection",
                        "blocksWritten"))
                .isZero();
    }

    @Test
    void aDamagedBlockCostsOnlyItsFiles() throws Exception {
        Path volume = temp.resolve("volume");
        Data.write(temp.resolve("one/bad"), "will be damaged");
        String first = Files.readString(put(temp.resolve("one"), volume));
        Data.flipBit(volume.resolve(Data.tree(volume).keySet().iterator().next()), 0);
        Data.write(temp.resolve("two/good"), "sound");
        Path manifest = put(temp.resolve("two"), volume);
        Data.write(manifest, first + Files.readString(manifest));

        assertThat(prepare(host, "keep:" + manifest, host.drive, "--volume", volume)
                        .expect(1)
                        .all())
                .contains("box/bad");

        assertThat(Staging.texts(host.manifest(), "BlobPath")).containsExactly("box/good");
        assertThat(prepare(host, "keep:" + manifest, host.drive).expect(2).all())
                .contains("--volume");
    }

    @Test
    void holesBecomeZerosPacksAreOpenedAndADamagedBlobIsLeftOut() throws Exception {
        Data.writeAt(Data.sparse(host.source.resolve("disk.vhd"), 3 * MIB), MIB, Data.random(1, 4096));
        Data.write(host.source.resolve("bad"), Data.random(2, 5 * MIB));
        Data.write(host.source.resolve("small"), "packed");
        prepare(host, host.source, host.drive, "--pack-small-files", "1K").expect(0);
        Data.flipBit(host.drive.resolve("box/bad"), 4 * MIB + 1);
        Path volume = temp.resolve("volume");
        host.run("restore", host.drive, "--volume", volume, "--dry-run").expect(0);
        assertThat(volume).doesNotExist();

        JsonNode saved = host.run("restore", host.drive, "--volume", volume, "--unpack")
                .expect(1)
                .json("manifest-saved")
                .getFirst();

        assertThat(saved.get("complete").asBoolean()).isFalse();
        Cli.run("keep", "get", saved.get("file").asText(), "--volume", volume, "--to", host.restored)
                .expect(0);
        Files.delete(host.source.resolve("bad"));
        assertThat(Data.tree(host.restored.resolve("box"))).isEqualTo(Data.tree(host.source));
    }

    @Test
    void aPackedFileThatChangesBackIsPackedAgain() throws Exception {
        Path volume = temp.resolve("volume");
        for (String text : List.of("first", "second", "first")) {
            Data.write(host.source.resolve("file"), text);
            String source = "keep:" + put(host.source, volume);
            assertThat(copied(prepare(host, source, host.drive, "--volume", volume, "--pack-small-files", "1K")
                            .expect(0)))
                    .isEqualTo(1);
        }

        host.restore("--unpack").expect(0);

        assertThat(host.restored.resolve("box/file")).hasContent("first");
    }

    @Test
    void aFreshProcessHashesASmallBlockWithoutTheVectorModule() throws Exception {
        Data.write(host.source.resolve("file"), "foo");

        Tools.Output put = Tools.attempt(Cli.process("keep", "put", host.source, "--volume", temp.resolve("volume")));

        assertThat(put.exit()).as(put.text()).isZero();
        assertThat(put.text()).contains(". acbd18db4cc2f85cedef654fccc4a4d8+3 0:3:file");
    }

    private Path put(Path folder, Path volume) throws IOException {
        return Data.write(
                temp.resolve("manifest"),
                Cli.run("keep", "put", folder, "--volume", volume).expect(0).bytes());
    }
}
