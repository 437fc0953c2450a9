package dev.waybill.format.vma;

import static dev.waybill.format.vma.VmaHeader.CLUSTER;
import static dev.waybill.testing.Data.MIB;
import static dev.waybill.testing.VmaFiles.edit;
import static dev.waybill.testing.VmaFiles.join;
import static dev.waybill.testing.VmaFiles.parts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waybill.format.FormatException;
import dev.waybill.format.vma.VmaHeader.Device;
import dev.waybill.io.ByteSource;
import dev.waybill.testing.Data;
import dev.waybill.testing.VmaFiles;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VmaCodecTest {
    private static final Extent EXTENT = new Extent(Arena.global());

    @ParameterizedTest
    @ValueSource(strings = {"one-disk.vma", "gpt-ext4.vma", "all-zero.vma", "no-disks.vma"})
    void theWriterGivesTheBytesOfProxmoxsWriter(String name) throws IOException {
        VmaReader reader = open(VmaFiles.bytes(name));
        Map<Device, byte[]> disks = new HashMap<>();
        assertThat(readAll(reader, disks)).isZero();
        assertThat(write(reader.header(), disks, null)).isEqualTo(VmaFiles.bytes(name));
    }

    @Property(tries = 60, seed = "1")
    void disksSurviveAnyOrderOfClusters(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        Map<Device, byte[]> disks = randomDisks(random);
        Map<Device, byte[]> read = new HashMap<>();
        assertThat(readAll(open(write(headerOf(disks), disks, random)), read)).isZero();
        disks.forEach((device, data) ->
                assertThat(Arrays.mismatch(read.get(device), data)).isEqualTo(-1));
    }

    /** The data has no checksum, so each kind of damage here reaches into an extent's header. */
    @Property(tries = 150, seed = "2")
    void afterDamageEveryWrongByteIsMissingOrSuspect(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        Map<Device, byte[]> disks = randomDisks(random);
        byte[] archive = write(headerOf(disks), disks, random);
        List<byte[]> pieces = parts(archive);
        int victim = 1 + random.nextInt(pieces.size() - 1);
        int at = pieces.stream().limit(victim).mapToInt(part -> part.length).sum();
        int from = at - random.nextInt(victim == 1 ? 1 : Math.max(1, pieces.get(victim - 1).length - 512));
        int to = Math.min(archive.length, at + 4 + random.nextInt(500));
        byte[] filler = Data.random(seed, random.nextBoolean() ? to - from : to - from + random.nextInt(3000));
        VmaReader reader =
                open(join(Arrays.copyOf(archive, from), filler, Arrays.copyOfRange(archive, to, archive.length)));
        Map<Device, byte[]> read = new HashMap<>();
        assertThat(readAll(reader, read)).isPositive();
        long missing = 0;
        for (Device device : disks.keySet()) {
            Coverage coverage = reader.coverage(device);
            missing += coverage.missingClusters();
            for (int start = 0; start < device.size(); start += CLUSTER) {
                int end = (int) Math.min(device.size(), start + CLUSTER);
                boolean admitted =
                        startsAt(coverage.nextMissing(start), start) || startsAt(coverage.nextSuspect(start), start);
                assertThat(admitted || Arrays.equals(read.get(device), start, end, disks.get(device), start, end))
                        .isTrue();
            }
        }
        assertThat(missing).as("only one extent is lost").isBetween(1L, 58L);
    }

    @Property(tries = 1500, seed = "3")
    void fieldsThatLieUnderAValidChecksumGiveOnlyFormatErrors(@ForAll long seed) {
        Random random = new Random(seed);
        List<byte[]> pieces = parts(VmaFiles.bytes("vmstate.vma"));
        int victim = random.nextInt(pieces.size());
        int[] fields = victim == 0
                ? new int[] {4, 48, 52, 56, 2044, 3068, 4128, 4136, 4140, 4168, 12288}
                : new int[] {4, 40, 44, 48, 52, 168, 172};
        pieces.set(
                victim,
                edit(
                        pieces.get(victim),
                        part -> part.put(
                                fields[random.nextInt(fields.length)] + random.nextInt(4), (byte) random.nextInt())));
        try {
            VmaReader reader = open(join(pieces.toArray(byte[][]::new)));
            for (int calls = 0; next(reader) != 0; calls++) {
                assertThat(calls).isLessThan(20);
                EXTENT.accept((device, offset, data) -> assertThat(
                                device.isVmState() || offset + data.byteSize() <= device.size())
                        .isTrue());
            }
        } catch (IOException failure) {
            assertThat(failure).isInstanceOf(FormatException.class);
        }
    }

    @Test
    void clusterNumbersAreUnsigned() throws IOException {
        List<byte[]> pieces = parts(VmaFiles.bytes("all-zero.vma"));
        byte[] header = edit(pieces.get(0), part -> part.putLong(4136, 1L << 48));
        VmaReader reader = open(join(header, edit(pieces.get(1), part -> part.putInt(44, -1))));
        assertThat(reader.next(EXTENT)).isTrue();
        assertThat(reader.coverage(reader.header().devices().getFirst()).nextPresent(1L << 40))
                .isEqualTo(new Coverage.Range((1L << 48) - CLUSTER, CLUSTER));
    }

    @Test
    void fullPagesOfTheBitmapStillAnswer() {
        ClusterSet set = new ClusterSet();
        for (long cluster = 5; cluster < 100_000; cluster++) {
            set.add(cluster);
        }
        assertThat(set.partialPages()).isEqualTo(2);
        assertThat(set.add(40_000)).isFalse();
        assertThat(List.of(set.nextPresent(0), set.nextPresent(40_000), set.nextAbsent(5), set.nextPresent(100_000)))
                .containsExactly(5L, 40_000L, 100_000L, Long.MAX_VALUE);
    }

    @Test
    void theWriterMakesNoArchiveWithAClusterRepeatedOrMissing() throws IOException {
        Device device = new Device(1, "a", 2 * CLUSTER);
        var writer = new VmaWriter(OutputStream.nullOutputStream(), headerOf(Map.of(device, new byte[0])));
        writer.write(device, 0, MemorySegment.NULL);
        assertThatThrownBy(() -> writer.write(device, 0, MemorySegment.NULL)).hasMessageContaining("repeated");
        assertThatThrownBy(writer::finish).hasMessageContaining("missing");
    }

    private static boolean startsAt(Coverage.Range range, long offset) {
        return range != null && range.offset() == offset;
    }

    private static VmaReader open(byte[] archive) throws IOException {
        return new VmaReader(ByteSource.of(new ByteArrayInputStream(archive)));
    }

    /** 1 for an extent, 0 at the end, -1 for a fault. */
    private static int next(VmaReader reader) throws IOException {
        try {
            return reader.next(EXTENT) ? 1 : 0;
        } catch (FormatException _) {
            return -1;
        }
    }

    private static int readAll(VmaReader reader, Map<Device, byte[]> disks) throws IOException {
        reader.header().devices().forEach(device -> disks.put(device, new byte[(int) device.size()]));
        int faults = 0;
        for (int step = next(reader); step != 0; step = next(reader)) {
            faults += step < 0 ? 1 : 0;
            EXTENT.accept((device, offset, data) ->
                    MemorySegment.ofArray(disks.get(device)).asSlice(offset).copyFrom(data));
        }
        return faults;
    }

    private static Map<Device, byte[]> randomDisks(Random random) {
        Map<Device, byte[]> disks = new HashMap<>();
        for (int id = 1 + random.nextInt(3); id > 0; id--) {
            byte[] data = new byte[1 + random.nextInt(5 * MIB)];
            for (int run = random.nextInt(12); run > 0; run--) {
                int start = random.nextInt(data.length);
                int length = Math.min(data.length - start, random.nextInt(150_000));
                System.arraycopy(Data.random(random.nextLong(), length), 0, data, start, length);
            }
            data[data.length - 1] = (byte) random.nextInt(2);
            disks.put(new Device(id, "drive-" + id, data.length), data);
        }
        return disks;
    }

    private static VmaHeader headerOf(Map<Device, byte[]> disks) {
        return new VmaHeader(new UUID(3, 4), 0, List.of(), List.copyOf(disks.keySet()));
    }

    private static byte[] write(VmaHeader header, Map<Device, byte[]> disks, Random shuffle) throws IOException {
        List<Map.Entry<Device, Long>> clusters = new ArrayList<>();
        for (Device device : header.devices()) {
            for (long cluster = 0; cluster < device.clusters(); cluster++) {
                clusters.add(Map.entry(device, cluster));
            }
        }
        if (shuffle != null) {
            Collections.shuffle(clusters, shuffle);
        }
        var out = new ByteArrayOutputStream();
        VmaWriter writer = new VmaWriter(out, header);
        for (var cluster : clusters) {
            MemorySegment rest =
                    MemorySegment.ofArray(disks.get(cluster.getKey())).asSlice(cluster.getValue() * CLUSTER);
            writer.write(cluster.getKey(), cluster.getValue(), rest.asSlice(0, Math.min(CLUSTER, rest.byteSize())));
        }
        writer.finish();
        return out.toByteArray();
    }
}
