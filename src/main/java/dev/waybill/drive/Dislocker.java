package dev.waybill.drive;

import dev.waybill.io.Failure;
import dev.waybill.io.OpenFile;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The encrypted device below a file system that dislocker serves. dislocker writes to it, but passes no sync on. */
public final class Dislocker {
    private final Path device;

    private Dislocker(Path device) {
        this.device = device;
    }

    /** Null where dislocker is not below the folder, or its device cannot be found or must not be opened. */
    public static @Nullable Dislocker below(Path anyFolder) {
        Path folder = KernelFiles.realPath(anyFolder);
        Layers layers = Layers.read(Path.of("/"));
        MountTable.Entry mount = folder == null ? null : layers.mounts().holding(folder);
        Layers.Backing backing = mount == null ? null : layers.backingOf(mount);
        return backing == null || backing.clearFile() == null || layers.touchesSystem(backing.volume())
                ? null
                : new Dislocker(backing.volume().device());
    }

    /** Makes durable what the file system above has synced so far. */
    public void flush() throws IOException {
        try (OpenFile file = OpenFile.read(device)) {
            file.sync();
        } catch (Failure failure) {
            String message = "dislocker's device must be synced for the drive to be safe: " + failure.getMessage();
            throw new Failure(Failure.Kind.IO, message, failure);
        }
    }
}
