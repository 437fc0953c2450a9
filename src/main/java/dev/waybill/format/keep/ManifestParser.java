package dev.waybill.format.keep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.format.FormatException;
import dev.waybill.hash.Md5;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Checks a manifest token by token, while it builds the collection and the portable data hash. */
final class ManifestParser {
    private static final int DIGEST_LENGTH = 32;
    private static final int SHOWN_LENGTH = 80;

    private final String text;
    private final KeepCollection collection = new KeepCollection();
    private final MessageDigest portable = Md5.newDigest();
    private long portableLength;
    private long segmentsLeft;

    // The stream that is being read. Blocks with no bytes are left out.
    private final List<Locator> blocks = new ArrayList<>();
    private final List<Long> starts = new ArrayList<>();
    private String folder = "";
    private long length;
    private boolean hasLocator;
    private boolean hasFile;

    ManifestParser(String text) {
        this.text = text;
        // Each short token can span every block of its stream. This keeps memory in proportion to the text.
        this.segmentsLeft = 1_000_000L + text.length() / 8;
    }

    KeepManifest parse() throws FormatException {
        int line = 1;
        int number = 1;
        for (int start = 0; start < text.length() || number > 1; ) {
            int end = start;
            while (end < text.length() && text.charAt(end) != ' ' && text.charAt(end) != '\n') {
                end++;
            }
            String token = text.substring(start, end);
            boolean last = end == text.length() || text.charAt(end) == '\n';
            try {
                byte[] kept = (read(token, number == 1, last) + (last ? '\n' : ' ')).getBytes(UTF_8);
                if (end == text.length()) {
                    throw new FormatException("the manifest must end with a newline. Is it cut short?");
                }
                portable.update(kept);
                portableLength += kept.length;
            } catch (FormatException fault) {
                String place = "line " + line + ", token " + number + show(token);
                throw new FormatException(place + ": " + fault.getMessage(), FormatException.NO_OFFSET, fault);
            }
            start = end + 1;
            line += last ? 1 : 0;
            number = last ? 1 : number + 1;
        }
        return new KeepManifest(collection, Md5.fromBytes(portable.digest()).lowerHex() + "+" + portableLength);
    }

    /** Returns the token as the portable data hash takes it. */
    private String read(String token, boolean first, boolean last) throws FormatException {
        checkCharacters(token, first && last);
        String kept = token;
        if (first) {
            startStream(Escapes.unescape(token));
        } else if (token.indexOf(':') < 0) {
            kept = readLocator(token);
        } else {
            readFile(token);
        }
        if (last && !hasFile) {
            throw new FormatException("the line ends before any " + (hasLocator ? "file token" : "block locator"));
        }
        return kept;
    }

    private static void checkCharacters(String token, boolean wholeLine) throws FormatException {
        if (token.isEmpty()) {
            throw new FormatException(
                    wholeLine ? "the line is empty. Remove it" : "one space goes between tokens, and none around them");
        }
        for (int i = 0; i < token.length(); i++) {
            char unit = token.charAt(i);
            if (unit == '\r') {
                throw new FormatException("a line must end with LF alone, with no CR. Convert the file with dos2unix");
            }
            if (unit < ' ') {
                throw new FormatException(String.format("a control character must be written as \\%03o", (int) unit));
            }
        }
    }

    private void startStream(String name) throws FormatException {
        if (name.startsWith("./")) {
            folder = name.substring(2);
            KeepCollection.checkPath(folder);
        } else if (name.equals(".")) {
            folder = "";
        } else {
            throw new FormatException("a stream name must be '.' or start with './'");
        }
        blocks.clear();
        starts.clear();
        length = 0;
        hasLocator = false;
        hasFile = false;
    }

    private String readLocator(String token) throws FormatException {
        if (hasFile) {
            throw new FormatException("only file tokens, POSITION:SIZE:NAME, may follow a file token");
        }
        String hex = token.substring(0, Math.min(DIGEST_LENGTH, token.length()));
        Md5 digest = Md5.parse(hex);
        if (digest == null || !digest.lowerHex().equals(hex) || !token.startsWith("+", DIGEST_LENGTH)) {
            throw new FormatException("a block locator is 32 lower-case hex digits, '+' and the block's size");
        }
        int plus = token.indexOf('+', DIGEST_LENGTH + 1);
        int sizeEnd = plus < 0 ? token.length() : plus;
        long size = number(token.substring(DIGEST_LENGTH + 1, sizeEnd), "the block's size");
        if (size > Locator.MAX_SIZE) {
            throw new FormatException("a block holds at most " + Locator.MAX_SIZE + " bytes");
        }
        String hints = token.substring(sizeEnd);
        checkHints(hints);
        hasLocator = true;
        if (size > 0) {
            blocks.add(new Locator(digest, (int) size, hints));
            starts.add(length);
            length += size;
        }
        return token.substring(0, sizeEnd);
    }

    private static void checkHints(String hints) throws FormatException {
        boolean valid = !hints.endsWith("+");
        for (int i = 1; valid && i < hints.length(); i++) {
            char unit = hints.charAt(i);
            valid = hints.charAt(i - 1) == '+'
                    ? unit >= 'A' && unit <= 'Z'
                    : (unit < 0x80 && Character.isLetterOrDigit(unit)) || "+@_-".indexOf(unit) >= 0;
        }
        if (!valid) {
            throw new FormatException("a hint is '+', a capital letter, then letters, digits, '@', '_' or '-'");
        }
    }

    private void readFile(String token) throws FormatException {
        if (!hasLocator) {
            throw new FormatException("a block locator must come before the first file token");
        }
        String[] parts = token.split(":", 3);
        if (parts.length < 3) {
            throw new FormatException("a file token is POSITION:SIZE:NAME");
        }
        long position = number(parts[0], "the position");
        long size = number(parts[1], "the size");
        if (size > length - position) {
            throw new FormatException("the range reaches past the " + length + " bytes of the stream's blocks");
        }
        hasFile = true;
        String name = Escapes.unescape(parts[2]);
        if (name.equals(".") && size == 0) {
            collection.addFolder(folder);
        } else {
            append(collection.addFile(folder.isEmpty() ? name : folder + "/" + name), position, position + size);
        }
    }

    private void append(KeepFile file, long start, long end) throws FormatException {
        int found = Collections.binarySearch(starts, start);
        int index = found >= 0 ? found : -found - 2;
        for (long at = start; at < end; index++) {
            if (--segmentsLeft < 0) {
                throw new FormatException("the files have too many pieces for a manifest of this size");
            }
            Locator block = blocks.get(index);
            int offset = (int) (at - starts.get(index));
            int count = (int) Math.min(end - at, block.size() - offset);
            file.append(block, offset, count);
            at += count;
        }
    }

    private static long number(String digits, String what) throws FormatException {
        if (digits.isEmpty() || !digits.chars().allMatch(unit -> unit >= '0' && unit <= '9')) {
            throw new FormatException(what + " must be a decimal number");
        }
        try {
            return Long.parseLong(digits);
        } catch (NumberFormatException _) {
            throw new FormatException(what + " is too large");
        }
    }

    private static String show(String token) {
        String shown = token.length() > SHOWN_LENGTH ? token.substring(0, SHOWN_LENGTH) + "..." : token;
        return token.isEmpty() ? "" : " '" + shown + "'";
    }
}
