package dev.waybill.format.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.format.FormatException;
import dev.waybill.format.amar.Amar;
import java.util.ArrayList;
import java.util.List;

/**
 * The first file of a pack, which lists the others. It is UTF-8 text: a line with the format and the time of packing,
 * then a line for each file. Fields are parted by tabs.
 *
 * @param packed nanoseconds since 1970. Of two versions of a file, the one that was packed later is the newer
 */
public record PackIndex(long packed, List<Member> files) {
    /** The most that a line takes beside its name. */
    public static final int LINE_BYTES = 64;

    private static final String FORMAT = "waybill pack 1";

    /**
     * A packed file.
     *
     * @param name its path below the folder that holds the pack
     * @param offset where its bytes start, counted from the end of the index's records
     * @param modified nanoseconds since 1970
     * @param stamp changes whenever the source's file does
     */
    public record Member(String name, long offset, long size, long modified, long stamp) {
        /** Where a byte lies, counted like the offset. A record's head comes before every 4 MiB. */
        public long offsetOf(long position) {
            return offset + position + position / Amar.MAX_RECORD * Pack.RECORD_HEAD;
        }

        /** The blob that this file stands for. */
        public String blobPath(String packPath) {
            return packPath.substring(0, packPath.lastIndexOf('/') + 1) + name;
        }
    }

    public byte[] encode() {
        StringBuilder text = new StringBuilder(FORMAT + "\t" + packed + "\n");
        for (Member file : files) {
            text.append(file.offset + "\t" + file.size + "\t" + file.modified + "\t" + Long.toHexString(file.stamp))
                    .append("\t" + file.name + "\n");
        }
        return text.toString().getBytes(UTF_8);
    }

    public static PackIndex decode(byte[] bytes) throws FormatException {
        List<String> lines =
                new String(bytes, UTF_8).lines().limit(Pack.MAX_FILES + 2).toList();
        if (lines.isEmpty() || !lines.getFirst().startsWith(FORMAT + "\t")) {
            throw new FormatException("it does not start with the index of a pack that this Waybill knows");
        }
        if (lines.size() > Pack.MAX_FILES + 1) {
            throw new FormatException("its index lists more than " + Pack.MAX_FILES + " files");
        }
        List<Member> files = new ArrayList<>();
        try {
            long packed = Long.parseLong(lines.getFirst().substring(FORMAT.length() + 1));
            for (String line : lines.subList(1, lines.size())) {
                files.add(member(line.split("\t", 5)));
            }
            return new PackIndex(packed, files);
        } catch (IllegalArgumentException _) {
            throw new FormatException("its index is damaged, after " + files.size() + " sound entries");
        }
    }

    private static Member member(String[] fields) {
        if (fields.length < 5 || fields[4].isEmpty()) {
            throw new IllegalArgumentException("too few fields");
        }
        return new Member(
                fields[4],
                extent(fields[0]),
                extent(fields[1]),
                Long.parseLong(fields[2]),
                Long.parseUnsignedLong(fields[3], 16));
    }

    private static long extent(String field) {
        long value = Long.parseLong(field);
        if (value < 0 || value > Pack.MAX_BYTES) {
            throw new IllegalArgumentException("outside any pack");
        }
        return value;
    }
}
