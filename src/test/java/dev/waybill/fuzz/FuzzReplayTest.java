package dev.waybill.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the fuzz targets without Jazzer: on their seeds, on seeded mutations of them, and on past findings. */
class FuzzReplayTest {
    static Set<String> targets() {
        return Fuzzer.TARGETS.keySet();
    }

    static List<Path> findings() throws IOException {
        try (Stream<Path> files = Files.walk(Path.of("src/test/resources/fuzz"))) {
            return files.filter(Files::isRegularFile).sorted().toList();
        }
    }

    @ParameterizedTest
    @MethodSource("targets")
    void seedsAreValidAndTheirMutationsRaiseOnlyTheFormatsOwnError(String target) throws IOException {
        Parser parser = Fuzzer.TARGETS.get(target);
        List<byte[]> seeds = parser.seeds();
        int valid = 0;
        for (byte[] seed : seeds) {
            valid += parser.read(seed) ? 1 : 0;
        }
        // The Keep vectors hold invalid manifests too.
        assertThat(valid).isPositive().isGreaterThanOrEqualTo(target.equals("keep") ? 10 : seeds.size());

        var random = new SplittableRandom(1);
        int[] refused = {0};
        for (int i = 0; i < 200; i++) {
            byte[] input = mutate(seeds.get(i % seeds.size()), random);
            assertThatCode(() -> refused[0] += parser.read(input) ? 0 : 1)
                    .as(() -> HexFormat.of().formatHex(input))
                    .doesNotThrowAnyException();
        }
        assertThat(refused[0]).isPositive();
    }

    @ParameterizedTest
    @MethodSource("findings")
    void pastFindingsStayMended(Path finding) {
        Parser parser = Fuzzer.TARGETS.get(finding.getParent().getFileName().toString());
        assertThatCode(() -> parser.read(Files.readAllBytes(finding))).doesNotThrowAnyException();
    }

    private static byte[] mutate(byte[] seed, SplittableRandom random) {
        byte[] input = Arrays.copyOf(seed, random.nextInt(8) == 0 ? random.nextInt(seed.length + 9) : seed.length);
        for (int changes = random.nextInt(1, 4); changes > 0 && input.length > 0; changes--) {
            int value = random.nextBoolean() ? random.nextInt(256) : input[random.nextInt(input.length)];
            input[random.nextInt(input.length)] = (byte) value;
        }
        return input;
    }
}
