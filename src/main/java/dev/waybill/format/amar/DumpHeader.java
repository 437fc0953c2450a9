package dev.waybill.format.amar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.waybill.format.FormatException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The text that Amanda puts before a dump on a tape or a holding disk.
 *
 * @param mayContinue whether later parts of the dump may lie in other files
 * @param continues whether the header says that this file is not the whole dump
 */
public record DumpHeader(boolean mayContinue, boolean continues) {
    public static final int SIZE = 32 * 1024;
    public static final String MAGIC = "AMANDA: ";
    private static final String JOIN = "Join the parts in order, each without its first 32 KiB";

    /** Takes the first 32 KiB of a file, and refuses a file in which no archive can start. */
    public static DumpHeader parse(byte[] bytes) throws FormatException {
        if (bytes.length < SIZE) {
            throw new FormatException("the file is cut short inside its 32 KiB dump header", bytes.length);
        }
        String text = new String(bytes, ISO_8859_1);
        String first = text.lines().findFirst().orElse("");
        if (first.startsWith(MAGIC + "TAPESTART") || first.startsWith(MAGIC + "TAPEEND")) {
            throw new FormatException("this is a tape's label, not a dump. Name one of the files beside it");
        }
        Matcher part = Pattern.compile(" part (\\d{1,9})/(-?\\d{1,9}|UNKNOWN) ").matcher(first);
        boolean split = first.startsWith(MAGIC + "SPLIT_FILE") && part.find();
        if (first.startsWith(MAGIC + "CONT_FILE") || (split && !part.group(1).equals("1"))) {
            throw new FormatException("this is a later part of a split dump. " + JOIN);
        }
        if (first.contains(" crypt enc")) {
            throw new FormatException("the dump is encrypted. Decrypt what follows its first 32 KiB");
        }
        boolean unknown =
                split && (part.group(2).startsWith("-") || part.group(2).startsWith("U"));
        boolean more = split && !unknown && Integer.parseInt(part.group(2)) > 1;
        return new DumpHeader(unknown, more || text.contains("\nCONT_FILENAME=") || text.contains("\nPARTIAL=YES"));
    }
}
