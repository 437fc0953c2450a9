package dev.waybill.format.manifest;

import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A manifest's paths to files, and what Windows can make of them. */
public final class FilePaths {
    /** Windows fails on longer paths, the leading backslash counted. */
    public static final int MAX_LENGTH = 255;

    private static final Set<String> DEVICES = Set.of("CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$", "CLOCK$");

    private FilePaths() {}

    /** {@code a/b} as {@code \a\b}. */
    public static String fromRelative(String relative) {
        return "\\" + relative.replace('/', '\\');
    }

    /** {@code \a\b} or {@code /a/b} as {@code a/b}. Returns null for a path that names nothing inside the drive. */
    public static @Nullable String toRelative(String filePath) {
        StringBuilder relative = new StringBuilder(filePath.length());
        for (String part : filePath.replace('\\', '/').split("/", -1)) {
            if (part.equals("..") || (relative.isEmpty() && part.length() == 2 && part.charAt(1) == ':')) {
                return null;
            }
            if (!part.isEmpty() && !part.equals(".")) {
                relative.append(relative.isEmpty() ? "" : "/").append(part);
            }
        }
        return relative.isEmpty() ? null : relative.toString();
    }

    /** The form in which NTFS compares names: upper case, one UTF-16 unit at a time. */
    public static String fold(String name) {
        char[] folded = name.toCharArray();
        for (int i = 0; i < folded.length; i++) {
            folded[i] = Character.toUpperCase(folded[i]);
        }
        return new String(folded);
    }

    /** Whether Windows can open a file or folder with this name. */
    public static boolean isWindowsName(String name) {
        for (int i = 0; i < name.length(); i++) {
            if (!isWindowsCharacter(name.charAt(i))) {
                return false;
            }
        }
        return !name.isEmpty() && !name.endsWith(".") && !name.endsWith(" ") && !isDevice(name);
    }

    public static boolean isWindowsCharacter(char c) {
        return c >= 0x20 && "\"*/:<>?\\|".indexOf(c) < 0;
    }

    /** CON and its like are devices whatever their extension. */
    private static boolean isDevice(String name) {
        int dot = name.indexOf('.');
        String stem = (dot < 0 ? name : name.substring(0, dot)).stripTrailing().toUpperCase(Locale.ROOT);
        boolean isPort = stem.length() == 4
                && (stem.startsWith("COM") || stem.startsWith("LPT"))
                && "0123456789¹²³".indexOf(stem.charAt(3)) >= 0;
        return isPort || DEVICES.contains(stem);
    }
}
