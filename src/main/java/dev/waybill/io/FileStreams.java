package dev.waybill.io;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;

/** An open file as the streams that codecs take. */
final class FileStreams {
    private FileStreams() {}

    static final class Input extends InputStream {
        private final OpenFile file;
        private long position;

        Input(OpenFile file) {
            this.file = file;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            int count = (int) file.read(MemorySegment.ofArray(buffer).asSlice(offset, length), position);
            position += count;
            return count == 0 && length > 0 ? -1 : count;
        }

        @Override
        public long skip(long count) throws IOException {
            long skipped = Math.max(0, Math.min(count, file.size() - position));
            position += skipped;
            return skipped;
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }

    static final class Output extends OutputStream {
        private final OpenFile file;
        private long position;

        Output(OpenFile file) {
            this.file = file;
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] data, int offset, int length) throws IOException {
            file.write(MemorySegment.ofArray(data).asSlice(offset, length), position);
            position += length;
        }
    }
}
