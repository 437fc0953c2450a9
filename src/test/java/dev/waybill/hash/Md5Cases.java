package dev.waybill.hash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.testing.Data;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** Seeded comparisons with {@code MessageDigest}. The vector width is fixed for a JVM, so this is also a program. */
public final class Md5Cases {
    private Md5Cases() {}

    /** With "lanes" the cases are forced through the kernel; otherwise the product chooses. */
    public static void main(String[] args) {
        if (args[0].equals("lanes")) {
            assertThat(Md5Warmup.loadKernel()).isTrue();
            // Enough cases for the first to be interpreted and the last to be compiled.
            for (int seed = 0; seed < 25; seed++) {
                batch(seed);
                pieces(seed);
            }
            System.out.print(Md5Kernel.vectorBits() + " bits");
        } else {
            assertThat(Md5Warmup.await(Duration.ofMinutes(1))).isTrue();
            List<MemorySegment> messages = messages(new SplittableRandom(1), 100);
            assertThat(Md5Batch.hash(messages)).isEqualTo(expected(messages));
            System.out.print(Md5Scheduler.bytesHashed() + " bytes in lanes");
        }
    }

    static void batch(long seed) {
        var random = new SplittableRandom(seed);
        List<MemorySegment> messages = messages(random, random.nextInt(60));
        long before = Md5Scheduler.bytesHashed();
        assertThat(Md5Batch.inLanes(messages)).isEqualTo(expected(messages));
        assertThat(Md5Scheduler.bytesHashed() - before).isGreaterThanOrEqualTo(total(messages));
        assertThat(Md5Batch.hash(messages, random.nextInt(13))).isEqualTo(expected(messages));
    }

    static void pieces(long seed) {
        var random = new SplittableRandom(seed);
        List<MemorySegment> messages = messages(random, random.nextInt(2, 17));
        // Lengths are hints. Equal ones put every message in a lane, and true ones leave the longest alone.
        boolean allInLanes = random.nextBoolean();
        long[] hints = messages.stream()
                .mapToLong(message -> allInLanes ? 1000 : message.byteSize())
                .toArray();
        Md5Lanes lanes = new Md5Lanes(hints, allInLanes ? 1 : 4);
        long before = Md5Scheduler.bytesHashed();
        List<MemorySegment> left = new ArrayList<>(messages);
        while (total(left) > 0) {
            List<MemorySegment> pieces = new ArrayList<>();
            for (int index = 0; index < left.size(); index++) {
                MemorySegment rest = left.get(index);
                long length = Math.min(rest.byteSize(), random.nextInt(random.nextBoolean() ? 70 : 6000));
                pieces.add(rest.asSlice(0, length));
                left.set(index, rest.asSlice(length));
            }
            lanes.update(pieces);
        }
        assertThat(lanes.finish()).isEqualTo(expected(messages));
        if (allInLanes) {
            assertThat(Md5Scheduler.bytesHashed() - before).isGreaterThanOrEqualTo(total(messages));
        }
    }

    static List<Md5> expected(List<MemorySegment> messages) {
        return messages.stream()
                .map(message -> Md5.of(message.toArray(ValueLayout.JAVA_BYTE)))
                .toList();
    }

    /** On the heap and off it, at any alignment, with many lengths near the edges of a block and its padding. */
    private static List<MemorySegment> messages(SplittableRandom random, int count) {
        List<MemorySegment> messages = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            int length = random.nextInt(5) == 0 ? random.nextInt(10_000) : random.nextInt(200);
            int skip = random.nextInt(8);
            MemorySegment heap = MemorySegment.ofArray(Data.random(random.nextLong(), skip + length));
            MemorySegment memory = random.nextInt(4) == 0
                    ? heap
                    : Arena.ofAuto().allocate(skip + length).copyFrom(heap);
            messages.add(memory.asSlice(skip));
        }
        return messages;
    }

    private static long total(List<MemorySegment> messages) {
        return messages.stream().mapToLong(MemorySegment::byteSize).sum();
    }
}
