package dev.waybill.io;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;

/** Stands between Waybill and the kernel until closed: it numbers the file operations, and fails those it is told to. */
public final class FaultyKernel implements AutoCloseable {
    private static final Set<Libc> WRITING = EnumSet.of(
            Libc.FALLOCATE,
            Libc.FSYNC,
            Libc.FTRUNCATE,
            Libc.FUTIMENS,
            Libc.MKDIRAT,
            Libc.PWRITE,
            Libc.RENAMEAT2,
            Libc.SYNCFS,
            Libc.SYNC_FILE_RANGE,
            Libc.UNLINKAT);

    private final Libc.Kernel before = Libc.kernel;
    private final DurableImage image;
    private final Map<Long, Path> open = new HashMap<>();
    private BiPredicate<String, Path> skipped = (_, _) -> false;
    private Observer observer = _ -> {};
    private Fault fault = Fault.NONE;
    private int operations;
    private boolean changed = true;
    private String struck;

    /** Operations count from 1. Only those that write are counted for, and fail with, any error but EIO. */
    public record Fault(int errno, int operation, boolean lasts) {
        public static final Fault NONE = new Fault(Errno.EIO, Integer.MAX_VALUE, false);
    }

    /** Is called before each operation, while no other runs. */
    public interface Observer {
        void before(boolean filesChanged) throws IOException;
    }

    /** Tells the image of each sync, unless it is null. */
    public FaultyKernel(DurableImage image) {
        this.image = image;
        Libc.kernel = this::call;
    }

    public synchronized FaultyKernel failing(Fault next) {
        fault = next;
        operations = 0;
        struck = null;
        return this;
    }

    /** Makes the chosen calls, such as FSYNC of one file, do nothing and succeed, as in a build that lacks them. */
    public synchronized FaultyKernel skipping(BiPredicate<String, Path> calls) {
        skipped = calls;
        return this;
    }

    public synchronized FaultyKernel observedBy(Observer next) {
        observer = next;
        return this;
    }

    public synchronized int operations() {
        return operations;
    }

    /** The first operation that was made to fail, or null. */
    public synchronized String struck() {
        return struck;
    }

    public synchronized Collection<Path> stillOpen() {
        return List.copyOf(open.values());
    }

    @Override
    public void close() {
        Libc.kernel = before;
    }

    private synchronized long call(Libc function, long a, long b, long c, long d, long e) {
        try {
            observer.before(changed);
            changed = WRITING.contains(function) || (function == Libc.OPENAT && (c & Libc.O_CREAT) != 0);
            // NFS and FUSE report a full disk as late as the close.
            boolean counts = fault.errno == Errno.EIO || changed || (function == Libc.CLOSE && isWritable(a));
            operations += counts ? 1 : 0;
            if (!counts || operations < fault.operation || (operations > fault.operation && !fault.lasts)) {
                return perform(function, a, b, c, d, e);
            }
            struck = struck == null ? function + " in " + open.get(a) : struck;
            if (function == Libc.CLOSE) {
                // Linux frees the descriptor whatever it returns.
                perform(function, a, b, c, d, e);
            } else if (function == Libc.PWRITE && c > 1) {
                perform(function, a, b, c / 2, d, e);
            }
            return -fault.errno;
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private long perform(Libc function, long a, long b, long c, long d, long e) throws IOException {
        if (function == Libc.FSYNC || function == Libc.SYNCFS) {
            Path path = pathOf(a);
            if (skipped.test(function.name(), path)) {
                return 0;
            } else if (image != null && function == Libc.FSYNC) {
                image.fsync(path);
            } else if (image != null) {
                image.syncfs(path);
            }
        }
        long result = before.call(function, a, b, c, d, e);
        if (function == Libc.OPENAT && result >= 0) {
            open.put(result, pathOf(result));
        } else if (function == Libc.CLOSE) {
            open.remove(a);
        }
        return result;
    }

    private static Path pathOf(long descriptor) throws IOException {
        return Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor));
    }

    /** The link's own mode shows how the descriptor was opened. */
    private static boolean isWritable(long descriptor) throws IOException {
        Path link = Path.of("/proc/self/fd/" + descriptor);
        return ((Integer) Files.getAttribute(link, "unix:mode", LinkOption.NOFOLLOW_LINKS) & 0200) != 0;
    }
}
