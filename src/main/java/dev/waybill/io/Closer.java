package dev.waybill.io;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/** Closes any number of things, last first, as nested try-with-resources statements would. */
public final class Closer implements Closeable {
    private final Deque<Closeable> open = new ArrayDeque<>();

    public <T extends Closeable> T add(T resource) {
        open.push(resource);
        return resource;
    }

    @Override
    public void close() throws IOException {
        while (!open.isEmpty()) {
            try {
                open.pop().close();
            } catch (IOException | RuntimeException failure) {
                closeRest(failure);
                throw failure;
            }
        }
    }

    private void closeRest(Exception first) {
        while (!open.isEmpty()) {
            try {
                open.pop().close();
            } catch (IOException | RuntimeException failure) {
                first.addSuppressed(failure);
            }
        }
    }
}
