package dev.waybill.transfer.prepare;

import dev.waybill.io.DurableFile;
import dev.waybill.io.Folder;
import dev.waybill.io.OpenFile;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A list that is too long for memory, in a nameless file in the state folder. It is written once, then read. */
final class Spool implements Closeable {
    private static final int BUFFER = 128 * 1024;

    private final Path stateDir;
    private @Nullable OpenFile file;
    private @Nullable DataOutputStream out;
    private long size;

    interface Reader {
        void read(DataInput in) throws IOException;
    }

    Spool(Path stateDir) {
        this.stateDir = stateDir;
    }

    /** Where to write the next entry. */
    DataOutput append() throws IOException {
        if (out == null) {
            try (Folder folder = Folder.open(stateDir)) {
                String name =
                        "plan-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
                file = folder.createFile(name, DurableFile.OWNER_ONLY);
                out = new DataOutputStream(new BufferedOutputStream(file.output(), BUFFER));
                folder.delete(name);
            }
        }
        size++;
        return out;
    }

    long size() {
        return size;
    }

    void forEach(Reader reader) throws IOException {
        if (out != null && file != null) {
            out.flush();
            DataInput in = new DataInputStream(new BufferedInputStream(file.input(), BUFFER));
            for (long i = 0; i < size; i++) {
                reader.read(in);
            }
        }
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }
}
