package dev.waybill.transfer.dataset;

import dev.waybill.io.Failure;
import dev.waybill.io.FileInfo;
import dev.waybill.io.Folder;
import java.io.IOException;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the Windows paths of a dataset into this host's. */
public final class PathMap {
    private static final Pattern WINDOWS = Pattern.compile("(?s)([A-Za-z]:|//[^/]+/[^/]+)(/.*)?");

    private final List<Mapping> mappings;

    private record Mapping(String from, Path to) {}

    private PathMap(List<Mapping> mappings) {
        this.mappings = mappings;
    }

    /** Each is {@code WINDOWS-PATH=FOLDER}. The longest that fits a path is taken. */
    public static PathMap parse(List<String> typed) throws Failure {
        List<Mapping> mappings = new ArrayList<>();
        for (String text : typed) {
            int equals = text.indexOf('=');
            String from = equals < 0 ? "" : slashed(text.substring(0, equals)).replaceFirst("/+$", "");
            if (from.isEmpty() || equals == text.length() - 1) {
                throw Failure.usage("'" + text + "' is not a path mapping. Write it as --path-map 'F:=/mnt/f'");
            }
            mappings.add(
                    new Mapping(from.matches("[A-Za-z]") ? from + ":" : from, Path.of(text.substring(equals + 1))));
        }
        mappings.sort(Comparator.comparingInt(mapping -> -mapping.from().length()));
        return new PathMap(mappings);
    }

    /** A relative path starts at the base. */
    Path resolve(String text, Path base) throws IOException {
        String path = slashed(text);
        for (Mapping mapping : mappings) {
            int length = mapping.from().length();
            if ((path + "/").regionMatches(true, 0, mapping.from() + "/", 0, length + 1)) {
                return below(mapping.to(), path.substring(length));
            }
        }
        Matcher windows = WINDOWS.matcher(path);
        if (windows.matches()) {
            throw Failure.usage(text + " is a Windows path. Say where it lies on this host, as in --path-map '"
                    + windows.group(1).replace('/', '\\') + "=/mnt/data'");
        }
        return text.startsWith("/") ? Path.of(text) : below(base, path);
    }

    private static String slashed(String text) {
        return text.strip().replaceFirst("^\\\\\\\\\\?\\\\(?=.:)", "").replace('\\', '/');
    }

    private static String composed(String name) {
        return Normalizer.normalize(name, Normalizer.Form.NFC);
    }

    /** A typed path often differs from the files in letter case, or in how its accents are encoded. */
    private static Path below(Path start, String relative) throws IOException {
        Path path = start;
        for (String part : relative.split("/", -1)) {
            FileInfo parent = FileInfo.find(path);
            List<String> alike = List.of();
            if (parent != null && parent.type() == FileInfo.Type.FOLDER && FileInfo.find(path.resolve(part)) == null) {
                try (Folder folder = Folder.open(path)) {
                    alike = folder.list().stream()
                            .filter(name -> composed(name).equalsIgnoreCase(composed(part)))
                            .toList();
                }
            }
            if (alike.size() > 1) {
                throw Failure.usage(part + " could be any of " + alike + " in " + path + ". Spell it as one of them");
            }
            path = path.resolve(alike.isEmpty() ? part : alike.getFirst());
        }
        return path;
    }
}
