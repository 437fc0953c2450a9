package dev.waybill.hash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.testing.Data;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class ScatterSumTest {
    @Property(tries = 100, seed = "5")
    void anyOrderOfPiecesGivesTheSumOfTheWholeAndAChangedBitAnother(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] file = new byte[1 + random.nextInt(300_000)];
        List<int[]> pieces = new ArrayList<>();
        for (int at = 0; at < file.length; ) {
            int length = Math.min(file.length - at, 1 + random.nextInt(40_000));
            if (random.nextInt(3) > 0) {
                System.arraycopy(Data.random(at, length), 0, file, at, length);
                pieces.add(new int[] {at, length});
            }
            at += length;
        }
        Collections.shuffle(pieces, random);
        ScatterSum scattered = new ScatterSum();
        pieces.forEach(
                piece -> scattered.add(piece[0], MemorySegment.ofArray(file).asSlice(piece[0], piece[1])));

        assertThat(scattered.value(file.length)).isEqualTo(Crc64.of(file) ^ Crc64.of(new byte[file.length]));
        file[random.nextInt(file.length)] ^= 1;
        ScatterSum changed = new ScatterSum();
        changed.add(0, MemorySegment.ofArray(file));
        assertThat(changed.value(file.length)).isNotEqualTo(scattered.value(file.length));
    }
}
