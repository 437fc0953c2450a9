package dev.waybill.format.amar;

import java.io.IOException;
import java.io.InputStream;

/** Buffered input that can look ahead, knows its position, and skips without reading where its stream can. */
final class InputWindow {
    private static final int AFTER_SKIP = 4096;

    private final InputStream in;
    private final byte[] buffer = new byte[64 * 1024];
    private int start;
    private int end;
    private long position;

    InputWindow(InputStream in) {
        this.in = in;
    }

    long position() {
        return position;
    }

    /** Makes bytes ready for {@link #peek}, and returns fewer than were wanted only at the end. */
    int request(int wanted) throws IOException {
        return request(wanted, buffer.length);
    }

    int peek(int index) {
        return buffer[start + index] & 0xFF;
    }

    /** Drops bytes that are ready. */
    void consume(int count) {
        start += count;
        position += count;
    }

    /** Returns -1 at the end. */
    int read(byte[] target, int offset, int length) throws IOException {
        if (start == end && length >= buffer.length) {
            int count = in.read(target, offset, length);
            position += Math.max(0, count);
            return count;
        }
        if (request(1) == 0) {
            return -1;
        }
        int count = Math.min(length, end - start);
        System.arraycopy(buffer, start, target, offset, count);
        consume(count);
        return count;
    }

    /** Returns false where the input ends first. */
    boolean skip(long count) throws IOException {
        for (long left = count; left > 0; ) {
            long jumped = 0;
            if (start == end && left > AFTER_SKIP) {
                // Some streams skip past their end without a word, so the last byte is always read.
                jumped = in.skip(left - 1);
                position += jumped;
                left -= jumped;
            }
            if (request(1, jumped > 0 ? AFTER_SKIP : buffer.length) == 0) {
                return false;
            }
            int dropped = (int) Math.min(left, end - start);
            consume(dropped);
            left -= dropped;
        }
        return true;
    }

    private int request(int wanted, int readAhead) throws IOException {
        if (end - start < wanted) {
            System.arraycopy(buffer, start, buffer, 0, end - start);
            end -= start;
            start = 0;
            int count;
            while (end < wanted && (count = in.read(buffer, end, readAhead - end)) >= 0) {
                end += count;
            }
        }
        return Math.min(wanted, end - start);
    }
}
