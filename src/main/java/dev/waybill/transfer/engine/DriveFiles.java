package dev.waybill.transfer.engine;

import dev.waybill.format.manifest.FilePaths;
import dev.waybill.io.Errno;
import dev.waybill.io.FileInfo;
import dev.waybill.io.Folder;
import dev.waybill.io.OpenFile;
import dev.waybill.io.SystemFailure;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds a manifest's files on a drive as Windows would, whatever their letter case. For one thread. */
public final class DriveFiles {
    private static final int KEPT_LISTINGS = 32;

    private final Folder root;
    private final LinkedHashMap<String, Map<String, String>> listings = new LinkedHashMap<>(16, 0.75f, true);

    /** A file, and its path as the drive spells it. */
    public record Found<T>(String path, T file) {}

    public DriveFiles(Folder root) {
        this.root = root;
    }

    /** Opens a regular file. No link is followed. */
    public Found<OpenFile> open(String filePath) throws SystemFailure {
        return open(filePath, false);
    }

    /** A file that this run has seen to be regular, or written, needs no look before it is opened. */
    Found<OpenFile> open(String filePath, boolean isKnown) throws SystemFailure {
        String path = relative(filePath);
        try {
            return new Found<>(path, isKnown ? root.readAgain(path) : root.read(path));
        } catch (SystemFailure failure) {
            String spelled = failure.isMissing() ? spell(path) : null;
            if (spelled == null) {
                throw failure;
            }
            return new Found<>(spelled, root.read(spelled));
        }
    }

    /** Null where there is no such file, or a link lies on the way to it. */
    public @Nullable Found<FileInfo> find(String filePath) throws SystemFailure {
        try {
            String path = relative(filePath);
            FileInfo info = root.find(path);
            if (info == null) {
                path = spell(path);
                info = path == null ? null : root.find(path);
            }
            return path == null || info == null ? null : new Found<>(path, info);
        } catch (SystemFailure failure) {
            if (failure.errno() == Errno.EACCES || !failure.concernsOneName()) {
                throw failure;
            }
            return null;
        }
    }

    private static String relative(String filePath) throws SystemFailure {
        String path = FilePaths.toRelative(filePath);
        if (path == null) {
            throw new SystemFailure(filePath, "use this path", Errno.EINVAL);
        }
        return path;
    }

    private @Nullable String spell(String path) throws SystemFailure {
        String spelled = "";
        for (String part : path.split("/", -1)) {
            Map<String, String> names = listing(spelled);
            String name = names.getOrDefault("/" + part, names.get(FilePaths.fold(part)));
            if (name == null) {
                return null;
            }
            spelled = spelled.isEmpty() ? name : spelled + "/" + name;
        }
        return spelled;
    }

    /** Each name under its folded form. A name that shares that with another is also under a slash and itself. */
    private Map<String, String> listing(String path) throws SystemFailure {
        Map<String, String> names = listings.get(path);
        if (names != null) {
            return names;
        }
        names = new HashMap<>();
        try (Folder folder = root.folder(path)) {
            for (String name : folder.list()) {
                if (names.putIfAbsent(FilePaths.fold(name), name) != null) {
                    names.put("/" + name, name);
                }
            }
        } catch (SystemFailure failure) {
            if (!failure.isMissing()) {
                throw failure;
            }
        }
        listings.put(path, names);
        if (listings.size() > KEPT_LISTINGS) {
            listings.pollFirstEntry();
        }
        return names;
    }
}
