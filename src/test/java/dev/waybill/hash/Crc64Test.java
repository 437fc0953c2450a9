package dev.waybill.hash;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.azure.storage.common.implementation.contentvalidation.StorageCrc64Calculator;
import dev.waybill.testing.Data;
import dev.waybill.testing.StructuredSamples;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;

class Crc64Test {
    @Test
    void givesTheKnownValues() throws Exception {
        var rows = StructuredSamples.table("crc64.tsv");
        assertThat(rows).hasSize(15);
        for (var row : rows) {
            String[] input = row.get("input").split(":", -1);
            byte[] data = switch (input[0]) {
                case "ascii" -> input[1].getBytes(UTF_8);
                case "gen" -> StructuredSamples.generate(input[1], Integer.parseInt(input[2]));
                default -> new byte[Integer.parseInt(input[1])];
            };
            if (input[0].equals("ff")) {
                Arrays.fill(data, (byte) 0xFF);
            }
            assertThat(Crc64.hex(Crc64.of(data))).as(row.get("input")).isEqualTo(row.get("crc64"));
        }
    }

    @Property(seed = "1")
    void piecesUpdatedOrCombinedEqualTheSdksWhole(
            @ForAll long seed, @ForAll @IntRange(max = 3000) int first, @ForAll @IntRange(max = 3000) int second) {
        byte[] data = Data.random(seed, first + second);
        long whole = StorageCrc64Calculator.compute(data, 0);
        long head = Crc64.update(0, data, 0, first);
        assertThat(Crc64.update(head, data, first, second)).isEqualTo(whole);
        assertThat(Crc64.combine(head, Crc64.update(0, data, first, second), second))
                .isEqualTo(whole);
    }

    @Property(seed = "3")
    void foldingLongDataEqualsTheSdk(
            @ForAll long crc,
            @ForAll @IntRange(max = 9) int offset,
            @ForAll @IntRange(min = Crc64Fold.WORTHWHILE_BYTES - 1, max = 300_000) int length) {
        byte[] data = Data.random(crc, offset + length + 3);
        assertThat(Crc64.update(crc, data, offset, length))
                .isEqualTo(StorageCrc64Calculator.compute(data, offset, length, crc));
    }

    @Property(seed = "2")
    void combiningEqualsTheSdksForTerabytes(
            @ForAll long first, @ForAll long second, @ForAll @LongRange(min = 1, max = 1L << 45) long length) {
        assertThat(Crc64.combine(first, second, length))
                .isEqualTo(StorageCrc64Calculator.concat(0, 0, first, 100, 0, second, length));
    }
}
