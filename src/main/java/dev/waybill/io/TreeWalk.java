package dev.waybill.io;

import java.io.IOException;
import java.util.List;

/** Visits all that is below a folder, depth first and in the order of the names, without following links. */
public final class TreeWalk {
    /** Each level holds a descriptor. Azure's names have at most 254 parts. */
    private static final int MAX_DEPTH = 300;

    private TreeWalk() {}

    /** Paths are relative to the root of the walk. */
    public interface Visitor {
        /** Anything but a folder. The parent stays open only during the call. */
        void file(Folder parent, String path, Folder.Entry entry) throws IOException;

        /** Returns whether to go into a folder. */
        default boolean enter(String path) throws IOException {
            return true;
        }

        default void empty(String path) throws IOException {}

        default void unreadable(String path, SystemFailure failure) throws IOException {
            throw failure;
        }
    }

    public static void walk(Folder root, Visitor visitor) throws IOException {
        visit(root, root.entries(), "", 0, visitor);
    }

    private static void visit(Folder folder, List<Folder.Entry> entries, String prefix, int depth, Visitor visitor)
            throws IOException {
        for (Folder.Entry entry : entries) {
            String path = prefix + entry.name();
            if (entry.type() != FileInfo.Type.FOLDER) {
                visitor.file(folder, path, entry);
            } else if (depth == MAX_DEPTH) {
                String reason = "it lies more than " + MAX_DEPTH + " folders deep";
                visitor.unreadable(path, new SystemFailure(path, Errno.ENAMETOOLONG, reason));
            } else if (visitor.enter(path)) {
                descend(folder, entry.name(), path, depth + 1, visitor);
            }
        }
    }

    private static void descend(Folder parent, String name, String path, int depth, Visitor visitor)
            throws IOException {
        Folder folder;
        try {
            folder = parent.folder(name);
        } catch (SystemFailure failure) {
            visitor.unreadable(path, failure);
            return;
        }
        try (folder) {
            List<Folder.Entry> entries;
            try {
                entries = folder.entries();
            } catch (SystemFailure failure) {
                visitor.unreadable(path, failure);
                return;
            }
            if (entries.isEmpty()) {
                visitor.empty(path);
            }
            visit(folder, entries, path + "/", depth, visitor);
        }
    }
}
