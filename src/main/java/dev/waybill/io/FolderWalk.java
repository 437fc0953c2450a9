package dev.waybill.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Walks a tree without following links: a folder's files in byte order, then its subfolders. */
public final class FolderWalk {
    private FolderWalk() {}

    /** Paths are relative to the root of the walk. */
    public interface Visitor {
        /** Anything but a folder. */
        void file(String path, FileInfo info) throws IOException;

        /** A folder that holds nothing. The root has the empty path. */
        void emptyFolder(String path) throws IOException;
    }

    public static void walk(Folder root, Visitor visitor) throws IOException {
        walk(root, "", visitor);
    }

    private static void walk(Folder folder, String prefix, Visitor visitor) throws IOException {
        List<String> names = folder.list();
        if (names.isEmpty()) {
            visitor.emptyFolder(Folder.parent(prefix));
        }
        names.sort(Names::compare);
        List<String> subfolders = new ArrayList<>();
        for (String name : names) {
            FileInfo info = examine(folder, name);
            if (info.type() == FileInfo.Type.FOLDER) {
                subfolders.add(name);
            } else {
                visitor.file(prefix + name, info);
            }
        }
        for (String name : subfolders) {
            try (Folder child = folder.folder(name)) {
                walk(child, prefix + name + "/", visitor);
            }
        }
    }

    private static FileInfo examine(Folder folder, String name) throws IOException {
        FileInfo info = folder.find(name);
        if (info == null) {
            throw Failure.io(folder.describe(name) + " vanished while its folder was read. Run the command again");
        }
        return info;
    }
}
