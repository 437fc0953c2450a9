package dev.waybill.transfer.prepare;

import java.io.IOException;

/** Marks an error as the source's, which costs one item, unlike the drive's, which ends the run. */
final class Unreadable extends Exception {
    private static final long serialVersionUID = 1;

    final IOException failure;

    interface Read<T> {
        T get() throws IOException;
    }

    Unreadable(IOException failure) {
        super(failure);
        this.failure = failure;
    }

    static <T> T fromSource(Read<T> read) throws Unreadable {
        try {
            return read.get();
        } catch (IOException failure) {
            throw new Unreadable(failure);
        }
    }
}
