package dev.waybill.transfer.prepare;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PlanningPropertiesTest {
    private static final List<String> PARTS = List.of(
            "a", "A", "a.", "a ", "con", "CON.txt", "nul.a:b", "a:b", "a_b", "", "é", "É", "x".repeat(130), "~long");

    @Property(seed = "1")
    void everyFilePathSuitsWindowsAndNoTwoClash(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        FileNames names = new FileNames();
        Set<String> blobs = new HashSet<>();
        Map<String, String> spellings = new HashMap<>();
        for (int i = 0; i < 60; i++) {
            List<String> parts = new ArrayList<>(List.of("aux"));
            random.ints(1 + random.nextInt(3), 0, PARTS.size()).forEach(part -> parts.add(PARTS.get(part)));
            if (!blobs.add(String.join("/", parts))) {
                continue;
            }
            String path = names.allocate(String.join("/", parts), _ -> false);

            assertThat(path)
                    .hasSizeLessThan(255)
                    .doesNotContainPattern("(?i)(^|/)(con|nul|aux)([./]|$)|:|[. ](/|$)|//");
            assertThat(spellings.put(path.toUpperCase(Locale.ROOT), "a file")).isNull();
            for (int slash = path.indexOf('/'); slash > 0; slash = path.indexOf('/', slash + 1)) {
                String folder = path.substring(0, slash);
                assertThat(spellings.computeIfAbsent(folder.toUpperCase(Locale.ROOT), _ -> folder))
                        .isEqualTo(folder);
            }
        }
    }

    @Property(seed = "2")
    void pageRangesHoldEveryByteThatIsNotZeroAndEndOnOne(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] data = new byte[512 * (1 + random.nextInt(1500))];
        random.ints(random.nextInt(12), 0, data.length).forEach(at -> data[at] = 1);

        byte[] rebuilt = new byte[data.length];
        for (PageRanges.Span span : PageRanges.find(MemorySegment.ofArray(data), 64 * 1024)) {
            int start = (int) span.start();
            int end = start + (int) span.length();
            assertThat((start | end) % 512).isZero();
            assertThat(Arrays.copyOfRange(data, start, start + 512)).contains(1);
            assertThat(Arrays.copyOfRange(data, end - 512, end)).contains(1);
            System.arraycopy(data, start, rebuilt, start, end - start);
        }
        assertThat(rebuilt).isEqualTo(data);
    }
}
