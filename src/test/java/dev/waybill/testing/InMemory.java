package dev.waybill.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDirFactory;

/** Puts a {@code @TempDir} on tmpfs, where a sync costs nothing and an inode's number is never used again. */
public final class InMemory implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext extension) throws IOException {
        Path shm = Path.of("/dev/shm");
        Tools.requireThat(Files.isWritable(shm), shm + " cannot be written");
        return Files.createTempDirectory(shm.toRealPath(), "waybill-test");
    }
}
