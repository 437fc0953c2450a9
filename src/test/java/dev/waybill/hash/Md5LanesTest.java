package dev.waybill.hash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.waybill.testing.Data;
import dev.waybill.testing.Tools;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Md5LanesTest {
    @Property(seed = "1")
    void aBatchEqualsMessageDigest(@ForAll long seed) {
        assertThat(Md5Warmup.loadKernel()).isTrue();
        Md5Cases.batch(seed);
    }

    @Property(seed = "2")
    void piecesEqualMessageDigest(@ForAll long seed) {
        assertThat(Md5Warmup.loadKernel()).isTrue();
        Md5Cases.pieces(seed);
    }

    @ParameterizedTest
    @ValueSource(ints = {128, 256})
    void narrowerVectorsEqualMessageDigest(int bits) {
        assumeTrue(Md5Warmup.loadKernel() && Md5Kernel.vectorBits() >= bits, "this processor's vectors are narrower");
        assertThat(cases("lanes", "@src/main/launcher/jvm.options", "-XX:MaxVectorSize=" + bits / 8))
                .isEqualTo(bits + " bits");
    }

    @Test
    void withoutAccessToTheModuleMessageDigestDoesAllTheWork() {
        assertThat(cases("choose", "-XX:+UseSerialGC")).isEqualTo("0 bytes in lanes");
    }

    @Test
    void afterTheWarmUpThreadsHashInLanes() {
        requireOpenLanes();
        try (Arena arena = Arena.ofShared()) {
            List<MemorySegment> blocks = IntStream.range(0, 16)
                    .mapToObj(seed ->
                            arena.allocate(Data.MIB).copyFrom(MemorySegment.ofArray(Data.random(seed, Data.MIB))))
                    .toList();
            long before = Md5Scheduler.bytesHashed();
            assertThat(IntStream.range(0, 8).parallel().mapToObj(_ -> Md5Batch.hash(blocks)))
                    .containsOnly(Md5Cases.expected(blocks));
            assertThat(Md5Scheduler.bytesHashed() - before).isGreaterThanOrEqualTo(8 * 16 * Data.MIB);
        }
    }

    @Test
    void aLengthBeyond32BitsOfBitsIsPaddedRight() {
        requireOpenLanes();
        MemorySegment piece = Arena.ofAuto().allocate(Data.MIB).fill((byte) 7);
        Md5Lanes lanes = new Md5Lanes(new long[] {1, 1}, 1);
        MessageDigest digest = Md5.newDigest();
        for (int count = 0; count < 513; count++) {
            lanes.update(List.of(piece, MemorySegment.NULL));
            digest.update(piece.asByteBuffer());
        }
        assertThat(lanes.finish()).containsExactly(Md5.fromBytes(digest.digest()), Md5.of(new byte[0]));
    }

    @Test
    void messagesThatWouldLeaveLanesIdleGoAlone() {
        long[] lengths = new long[40];
        Arrays.fill(lengths, 8192);
        assertThat(Md5Plan.of(lengths, 4).alone()).isZero();
        assertThat(Md5Plan.of(lengths, 0).alone()).isEqualTo(40);
        assertThat(Md5Plan.of(Arrays.copyOf(lengths, 3), 4).alone()).isEqualTo(3);
        lengths[17] = 4 * Data.MIB;
        Md5Plan plan = Md5Plan.of(lengths, 4);
        assertThat(plan.alone()).isEqualTo(1);
        assertThat(plan.longestFirst()).startsWith(17);
    }

    @Test
    void misuseIsRefused() {
        assertThatThrownBy(() -> new Md5Lanes(new long[17])).hasMessageContaining("more than 16");
        Md5Lanes lanes = new Md5Lanes(1, 2);
        assertThatThrownBy(() -> lanes.update(List.of(MemorySegment.NULL))).hasMessageContaining("1 pieces for 2");
        lanes.finish();
        assertThatThrownBy(() -> lanes.update(Collections.nCopies(2, MemorySegment.NULL)))
                .hasMessageContaining("finished");
    }

    private static void requireOpenLanes() {
        assumeTrue(Md5Warmup.loadKernel() && Md5Kernel.vectorBits() >= 256, "narrow vectors may never be faster");
        assertThat(Md5Warmup.await(Duration.ofMinutes(1))).isTrue();
        assertThat(Md5Warmup.breakEvenLanes()).isPositive();
    }

    private static String cases(String mode, String... options) {
        List<Object> command = new ArrayList<>(List.of(Path.of(System.getProperty("java.home"), "bin", "java")));
        command.addAll(List.of(options));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), Md5Cases.class.getName(), mode));
        return Tools.run(command.toArray());
    }
}
