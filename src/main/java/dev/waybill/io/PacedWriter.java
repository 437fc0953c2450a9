package dev.waybill.io;

import java.lang.foreign.MemorySegment;

/** Writes at any position and keeps the file's dirty pages bounded, so that a long write never stalls the host. */
public final class PacedWriter {
    private static final long START_EVERY = 8 << 20;
    private static final long WAIT_EVERY = 128 << 20;

    private final OpenFile file;
    private long sinceStart;
    private long sinceWait;

    public PacedWriter(OpenFile file) {
        this.file = file;
    }

    public void write(MemorySegment data, long position) throws SystemFailure {
        file.write(data, position);
        sinceStart += data.byteSize();
        sinceWait += data.byteSize();
        if (sinceWait >= WAIT_EVERY) {
            file.writeBack(0, 0, true);
            file.dropCache(0, 0);
            sinceWait = 0;
            sinceStart = 0;
        } else if (sinceStart >= START_EVERY) {
            file.writeBack(0, 0, false);
            sinceStart = 0;
        }
    }
}
