package dev.waybill.format.manifest;

import dev.waybill.format.xml.XmlInput;
import dev.waybill.hash.Md5;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads a manifest's elements and values, and reports those that are wrong. */
final class Elements {
    static final long INVALID = -1;
    /** Far past any blob, and small enough that sums of offsets and lengths cannot overflow. */
    private static final long MAX_NUMBER = 1L << 50;

    final XmlInput xml;
    private final Consumer<Problem> problems;

    Elements(XmlInput xml, Consumer<Problem> problems) {
        this.xml = xml;
        this.problems = problems;
    }

    /** Moves to the next child that is one of these, and returns its name as given here; null at the parent's end. */
    @Nullable
    String nextChild(String parent, List<String> known) throws IOException {
        while (xml.nextChild()) {
            String name = xml.name();
            if (known.contains(name)) {
                return name;
            }
            for (String candidate : known) {
                if (candidate.equalsIgnoreCase(name)) {
                    warn(xml.line(), "letter-case", "<" + name + "> is spelled <" + candidate + ">");
                    return candidate;
                }
            }
            error(xml.line(), "unknown-element", "<" + shorten(name) + "> does not belong in <" + parent + ">");
            xml.skip();
        }
        return null;
    }

    long number(int line, String what, @Nullable String text) {
        long value = INVALID;
        if (text != null && !text.isEmpty() && text.length() <= 18) {
            value = 0;
            for (int i = 0; i < text.length() && value != INVALID; i++) {
                int digit = text.charAt(i) - '0';
                value = digit < 0 || digit > 9 ? INVALID : value * 10 + digit;
            }
        }
        if (value == INVALID || value > MAX_NUMBER) {
            String fault = text == null ? " is missing" : " '" + shorten(text) + "' is not a number of bytes";
            error(line, "bad-number", what + fault);
            return INVALID;
        }
        return value;
    }

    @Nullable
    Md5 hash(int line) {
        String text = xml.attribute("Hash");
        Md5 hash = text == null ? null : Md5.parse(text);
        if (hash == null) {
            String fault = text == null ? "has no Hash" : "has the Hash '" + shorten(text) + "', not 32 hex digits";
            error(line, "bad-hash", "<" + xml.name() + "> " + fault);
        }
        return hash;
    }

    @Nullable
    HashedPath hashedPath() throws IOException {
        int line = xml.line();
        Md5 hash = hash(line);
        String path = xml.exactText();
        return isInsideDrive(line, path) && hash != null ? new HashedPath(path, hash) : null;
    }

    boolean isInsideDrive(int line, String filePath) {
        boolean inside = FilePaths.toRelative(filePath) != null;
        if (!inside) {
            error(line, "bad-file-path", "'" + shorten(filePath) + "' is not the path of a file inside the drive");
        }
        return inside;
    }

    void error(int line, String code, String message) {
        report(line, code, true, message);
    }

    void warn(int line, String code, String message) {
        report(line, code, false, message);
    }

    void report(int line, String code, boolean isError, String message) {
        problems.accept(new Problem(line, code, isError, message));
    }

    static String shorten(String text) {
        return text.length() <= 300 ? text : text.substring(0, 300) + "...";
    }
}
