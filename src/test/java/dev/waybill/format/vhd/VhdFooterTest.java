package dev.waybill.format.vhd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waybill.testing.Data;
import dev.waybill.testing.Tools;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VhdFooterTest {
    @TempDir
    Path temp;

    @ParameterizedTest
    @ValueSource(longs = {512, 540672, 1050112, 200L << 20, (8L << 30) + (1 << 20), 100L << 30, 1L << 40})
    void qemuReadsTheExactSize(long size) throws IOException {
        Tools.require("qemu-img");
        Path image = Data.sparse(temp.resolve("disk.vhd"), size);
        Data.writeAt(image, size, VhdFooter.fixed(size, new UUID(1, 2), Instant.EPOCH));
        assertThat(Tools.run("qemu-img", "info", "-f", "vpc", image)).contains("(" + size + " bytes)");
    }

    @ParameterizedTest
    @ValueSource(strings = {"10M", "100M", "200M", "8G", "40G"})
    void theFieldsMatchThoseThatQemuWrites(String wanted) throws IOException {
        Tools.require("qemu-img");
        Path image = temp.resolve("disk.vhd");
        Tools.run("qemu-img", "create", "-f", "vpc", "-o", "subformat=fixed", image, wanted);
        long size = Files.size(image) - 512;
        ByteBuffer theirs = ByteBuffer.allocate(512);
        try (var channel = Files.newByteChannel(image)) {
            channel.position(size).read(theirs);
        }
        Instant time = Instant.parse("2000-01-01T00:00:00Z").plusSeconds(theirs.getInt(24));
        ByteBuffer ours =
                ByteBuffer.wrap(VhdFooter.fixed(size, new UUID(theirs.getLong(68), theirs.getLong(76)), time));
        // The creator differs, and so the checksum does.
        ours.putLong(28, theirs.getLong(28)).putInt(64, theirs.getInt(64));
        assertThat(ours.array()).isEqualTo(theirs.array());
    }

    @Test
    void aPartialSectorIsRefused() {
        assertThatThrownBy(() -> VhdFooter.fixed(1000, new UUID(1, 2), Instant.EPOCH))
                .hasMessageContaining("whole sectors");
    }
}
