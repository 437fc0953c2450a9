package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;

import dev.waybill.format.FormatException;
import dev.waybill.format.vma.Coverage;
import dev.waybill.format.vma.Extent;
import dev.waybill.format.vma.VmaHeader.Device;
import dev.waybill.format.vma.VmaReader;
import dev.waybill.io.ByteSource;
import dev.waybill.testing.VmaFiles;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * An archive is mostly zeros and disk data, on which mutations are wasted. So the input has its runs of zeros packed,
 * and the headers' checksums are mended after unpacking.
 */
final class VmaFuzz implements Parser {
    private static final int ZEROS = 0xFB;
    private static final int MAX_BYTES = 1 << 20;
    private final Extent extent = new Extent(Arena.ofAuto());

    @Override
    public List<byte[]> seeds() {
        return Stream.of("no-disks.vma", "all-zero.vma", "odd-sizes.vma", "vmstate.vma", "out-of-order.vma")
                .map(name -> VmaFiles.parts(VmaFiles.bytes(name)))
                .map(parts -> {
                    parts.stream().skip(1).forEach(part -> Arrays.fill(part, 512, part.length, (byte) 0));
                    return pack(VmaFiles.join(parts.toArray(byte[][]::new)));
                })
                .toList();
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        byte[] archive = mend(unpack(input));
        VmaReader reader;
        try {
            reader = new VmaReader(ByteSource.of(new ByteArrayInputStream(archive)));
        } catch (FormatException _) {
            return false;
        }
        boolean valid = true;
        for (boolean more = true; more; ) {
            try {
                more = reader.next(extent);
            } catch (FormatException _) {
                // A salvage goes on from here.
                valid = false;
            }
            extent.accept((device, offset, data) -> require(
                    offset >= 0 && (device.isVmState() || offset + data.byteSize() <= device.size()),
                    "data lies inside its disk"));
        }
        for (Device device : reader.header().devices()) {
            Coverage coverage = reader.coverage(device);
            coverage.nextSuspect(0);
            require(coverage.nextMissing(0) == null || !valid || device.isVmState(), "a valid archive has no gap");
        }
        return valid;
    }

    private static byte[] mend(byte[] archive) {
        ByteBuffer fields = ByteBuffer.wrap(archive);
        int at = archive.length < 512 || archive[3] != 0 ? -1 : fields.getInt(56);
        if (at < 512 || at > archive.length) {
            return archive;
        }
        fields.put(0, VmaFiles.edit(Arrays.copyOf(archive, at), _ -> {}));
        for (; at + 512 <= archive.length && archive[at + 3] == 'E'; at += 512 + 4096 * fields.getChar(at + 6)) {
            fields.put(at, VmaFiles.edit(Arrays.copyOfRange(archive, at, at + 512), _ -> {}));
        }
        return archive;
    }

    /** {@link #ZEROS} and n stand for 8 n² zeros, or for the marker itself where n is 0. */
    private static byte[] pack(byte[] plain) {
        var out = new ByteArrayOutputStream();
        for (int at = 0; at < plain.length; ) {
            int end = at;
            while (end < plain.length && plain[end] == 0) {
                end++;
            }
            int n = end - at < 32 ? 0 : Math.min(255, (int) Math.sqrt((end - at) / 8.0));
            out.write(n > 0 ? ZEROS : plain[at]);
            if (n > 0 || plain[at] == (byte) ZEROS) {
                out.write(n);
            }
            at += Math.max(1, 8 * n * n);
        }
        return out.toByteArray();
    }

    private static byte[] unpack(byte[] packed) {
        var out = new ByteArrayOutputStream();
        for (int at = 0; at < packed.length && out.size() < MAX_BYTES; at++) {
            if (packed[at] == (byte) ZEROS && at + 1 < packed.length) {
                int n = packed[++at] & 0xFF;
                out.writeBytes(n == 0 ? new byte[] {(byte) ZEROS} : new byte[8 * n * n]);
            } else {
                out.write(packed[at]);
            }
        }
        return out.toByteArray();
    }
}
