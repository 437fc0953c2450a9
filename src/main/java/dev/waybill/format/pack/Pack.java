package dev.waybill.format.pack;

import dev.waybill.format.FormatException;
import dev.waybill.format.amar.AmarReader;
import dev.waybill.format.amar.AmarRecord;
import dev.waybill.format.amar.AmarWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The head of a pack. A pack is two Amanda archives end to end, which any reader takes for one: the first holds the
 * index, and the second the files, one after the other.
 *
 * @param headBytes the length of the first archive
 */
public record Pack(PackIndex index, int headBytes) {
    /** The largest file that is packed, and the size at which a pack is full. */
    public static final int FULL_BYTES = 64 << 20;

    /** No pack is larger: a full one, its index, and room for files that grew. */
    public static final int MAX_BYTES = 72 << 20;

    public static final int MAX_FILES = 20_000;

    /** The index lies within this many bytes of the start. */
    public static final int MAX_HEAD_BYTES = 4 << 20;

    public static final int RECORD_HEAD = 8;

    private static final String PREFIX = "waybill-pack-";
    private static final Pattern NAME = Pattern.compile(PREFIX + "\\d{8}-\\d{6}-\\p{XDigit}{8}-\\d+\\.amar");
    private static final String COPIED = "waybill-copied=";
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss", Locale.ROOT).withZone(ZoneOffset.UTC);

    /** A name that shows when the pack was made. The series tells apart the runs of one second. */
    public static String name(long packed, int series, int number) {
        return PREFIX + TIME.format(Instant.EPOCH.plusNanos(packed)) + "-"
                + HexFormat.of().toHexDigits(series) + "-" + number + ".amar";
    }

    /** Whether a path ends in the name of a pack. */
    public static boolean isNamed(String path) {
        int leaf = path.lastIndexOf('/') + 1;
        return path.startsWith(PREFIX, leaf)
                && NAME.matcher(path.substring(leaf)).matches();
    }

    /** The ClientData of a blob that was copied beside packs, by which it can be compared with a packed version. */
    public static String clientData(long packed) {
        return COPIED + packed;
    }

    /** The time in {@link #clientData}, or null for anything else. */
    public static @Nullable Long timeIn(@Nullable String clientData) {
        try {
            return clientData != null && clientData.startsWith(COPIED)
                    ? Long.valueOf(clientData.substring(COPIED.length()))
                    : null;
        } catch (NumberFormatException _) {
            return null;
        }
    }

    /** The first archive of a pack. */
    public static byte[] head(String packName, PackIndex index) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        byte[] text = index.encode();
        new AmarWriter(out).add(packName + ".index", text.length, new ByteArrayInputStream(text));
        return out.toByteArray();
    }

    /** Reads the head from a pack's first bytes, and checks that every file lies within the pack's length. */
    public static Pack read(byte[] start, long length) throws IOException {
        AmarReader reader = new AmarReader(new ByteArrayInputStream(start));
        if (!(reader.next() instanceof AmarRecord.Start && reader.next() instanceof AmarRecord.Data data)) {
            throw new FormatException("it does not start with an index");
        }
        reader.skipData();
        int end = (int) data.offset() + data.size();
        Pack pack = new Pack(PackIndex.decode(Arrays.copyOfRange(start, (int) data.offset(), end)), end + RECORD_HEAD);
        for (PackIndex.Member file : pack.index.files()) {
            if (pack.headBytes + file.offsetOf(file.size()) > length) {
                throw new FormatException("its index lists a file that lies past its end");
            }
        }
        return pack;
    }
}
