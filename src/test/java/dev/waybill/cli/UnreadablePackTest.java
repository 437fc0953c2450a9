package dev.waybill.cli;

import static dev.waybill.testing.Data.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.io.BadSectors;
import dev.waybill.io.Closer;
import dev.waybill.testing.Data;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UnreadablePackTest {
    @TempDir
    Path temp;

    private Staging host;

    @BeforeEach
    void makeHost() throws IOException {
        host = new Staging(temp);
    }

    @Test
    void aPackThatIsGivenUpNamesEachOfItsFiles() throws Exception {
        try (Closer faults = new Closer()) {
            for (int i = 10; i < 24; i++) {
                Path file = Data.write(host.source.resolve("file" + i), "text");
                if (i >= 12 && i < 22) {
                    faults.add(BadSectors.failing(file, 0, 1)::close);
                }
            }

            assertThat(host.prepare("--pack-small-files", "1M").expect(4).findings("io-error"))
                    .extracting(finding -> finding.get("subject").asText())
                    .contains("box/file10", "box/file11", "box/file12", "box/file22", "box/file23");
        }
    }

    @Test
    void aReadErrorInAPackIsNotCalledDamage() throws Exception {
        for (int i = 0; i < 12; i++) {
            Data.write(host.source.resolve("file" + i), Data.random(i, MIB / 2));
        }
        host.prepare("--pack-small-files", "1M").expect(0);
        Path pack =
                host.drive.resolve(Staging.texts(host.manifest(), "BlobPath").getFirst());

        for (long position : new long[] {0, 5 * MIB}) {
            try (BadSectors _ = BadSectors.failing(pack, position, position + 1)) {
                host.restore("--unpack").expect(4);
            }
        }

        host.restore("--unpack").expect(0);
        assertThat(Data.tree(host.restored.resolve("box"))).isEqualTo(Data.tree(host.source));
    }
}
