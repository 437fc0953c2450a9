package dev.waybill.format.amar;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;

/** The constants of the format. */
public final class Amar {
    /** The attribute that holds a file's contents. Those below it are reserved. */
    public static final int CONTENT = 16;

    public static final int MAX_RECORD = 4 << 20;
    public static final int HEADER_SIZE = 28;
    public static final String MAGIC = "AMANDA ARCHIVE FORMAT ";

    static final int NAME = 0;
    static final int END_OF_FILE = 1;
    static final int RECORD_HEAD_SIZE = 8;
    static final int END_OF_ATTRIBUTE = 1 << 31;
    /** "AM", with which a header starts. */
    static final int FORBIDDEN_NUMBER = 0x414d;

    private Amar() {}

    /** The name that amarchiver gives an attribute when it extracts it. */
    public static String extractedName(String name, int attribute) {
        return attribute == CONTENT ? name : name + "." + attribute;
    }

    static byte[] header() {
        return Arrays.copyOf((MAGIC + 1).getBytes(US_ASCII), HEADER_SIZE);
    }
}
