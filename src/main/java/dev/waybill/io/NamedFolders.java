package dev.waybill.io;

import java.io.IOException;
import java.nio.file.Path;

/** Folders that the user named, and that need not exist yet. Links in their paths are followed. */
public final class NamedFolders {
    private NamedFolders() {}

    /** Opens a folder, first making it and its parents, durably, where they are missing. */
    public static Folder create(Path path) throws SystemFailure {
        Path absolute = path.toAbsolutePath();
        Path parentPath = absolute.getParent();
        if (parentPath != null && FileInfo.find(absolute) == null) {
            try (Folder parent = create(parentPath)) {
                parent.makeFolder(String.valueOf(absolute.getFileName()));
                parent.sync();
            }
        } else if (parentPath != null) {
            syncNameIfEmpty(path, parentPath);
        }
        return Folder.open(path);
    }

    /** The real path of the folder, or else of the nearest one above it that exists. */
    public static Path nearestExisting(Path path) throws IOException {
        Path existing = path.toAbsolutePath();
        while (existing.getParent() != null && FileInfo.find(existing) == null) {
            existing = existing.getParent();
        }
        return existing.toRealPath();
    }

    /** An empty folder may be that of a run which was cut off before it had synced the folder's name. */
    private static void syncNameIfEmpty(Path path, Path parentPath) throws SystemFailure {
        try (Folder folder = Folder.open(path)) {
            if (Listing.isEmpty(folder)) {
                try (Folder parent = Folder.open(parentPath)) {
                    parent.sync();
                }
            }
        } catch (SystemFailure failure) {
            // No run has made a folder in a parent that cannot be opened or synced at all.
            if (!failure.concernsOneName() && failure.errno() != Errno.EROFS) {
                throw failure;
            }
        }
    }
}
