package dev.waybill.format.keep;

import dev.waybill.format.FormatException;
import dev.waybill.format.keep.KeepFile.Segment;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/** Writes streams in the normal form of the Arvados Python SDK. */
final class ManifestWriter {
    private final StringBuilder out = new StringBuilder();
    private final boolean stripHints;
    private long bytes;
    private int counted;

    ManifestWriter(boolean stripHints) {
        this.stripHints = stripHints;
    }

    /** The files come sorted. With none, the stream marks an empty folder. */
    void stream(String folder, Collection<KeepFile> files) throws FormatException {
        Escapes.append(out, folder.isEmpty() ? "." : "./" + folder);
        Map<Locator, Long> starts = writeBlocks(files);
        for (KeepFile file : files) {
            long start = 0;
            long end = 0;
            for (Segment segment : file.segments()) {
                long position = starts.getOrDefault(block(segment), 0L) + segment.offset();
                if (position != end) {
                    if (end > start) {
                        writeToken(start, end, file);
                    }
                    start = position;
                }
                end = position + segment.length();
            }
            writeToken(start, end, file);
        }
        out.append(files.isEmpty() ? " 0:0:\\056\n" : "\n");
        checkSize();
    }

    String text() {
        return out.toString();
    }

    private Map<Locator, Long> writeBlocks(Collection<KeepFile> files) {
        Map<Locator, Long> starts = new HashMap<>();
        long length = 0;
        for (KeepFile file : files) {
            for (Segment segment : file.segments()) {
                Locator block = block(segment);
                if (starts.putIfAbsent(block, length) == null) {
                    out.append(' ').append(block);
                    length += block.size();
                }
            }
        }
        if (starts.isEmpty()) {
            out.append(' ').append(Locator.EMPTY);
        }
        return starts;
    }

    private void writeToken(long start, long end, KeepFile file) throws FormatException {
        out.append(' ').append(start).append(':').append(end - start).append(':');
        Escapes.append(out, file.name());
        checkSize();
    }

    private Locator block(Segment segment) {
        return stripHints ? segment.block().withoutHints() : segment.block();
    }

    private void checkSize() throws FormatException {
        for (; counted < out.length(); counted++) {
            char unit = out.charAt(counted);
            bytes += unit < 0x80 ? 1 : unit < 0x800 || Character.isSurrogate(unit) ? 2 : 3;
        }
        if (bytes > KeepManifest.MAX_BYTES) {
            throw new FormatException("the manifest would be larger than 128 MiB. Split the files into collections");
        }
    }
}
