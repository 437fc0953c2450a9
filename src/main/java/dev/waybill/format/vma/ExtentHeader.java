package dev.waybill.format.vma;

import static dev.waybill.format.vma.Layout.EXTENT_HEADER;

import dev.waybill.io.Buffers;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A window of 512 bytes on the archive, in which an extent's header should be. */
final class ExtentHeader {
    private final byte[] bytes = new byte[EXTENT_HEADER];
    private final ByteBuffer fields = ByteBuffer.wrap(bytes);
    private final MemorySegment memory = MemorySegment.ofArray(bytes);
    private final UUID uuid;

    ExtentHeader(UUID uuid) {
        this.uuid = uuid;
    }

    /** Returns the number of bytes read, which is below 512 only at the end. */
    int read(CountingInput input) throws IOException {
        return input.fill(memory);
    }

    /** Slides the window, at any alignment, to the next sound header. Returns false where there is none. */
    boolean search(CountingInput input) throws IOException {
        do {
            int shift = 1;
            while (shift < EXTENT_HEADER && !mayStartAt(shift)) {
                shift++;
            }
            System.arraycopy(bytes, shift, bytes, 0, EXTENT_HEADER - shift);
            if (input.fill(memory.asSlice(EXTENT_HEADER - shift)) < shift) {
                return false;
            }
        } while (!hasMagic() || !Layout.uuid(fields).equals(uuid) || fault() != null);
        return true;
    }

    /** Makes sure that no search joins what came before a gap to what comes after it. */
    void forget() {
        memory.fill((byte) 0);
    }

    boolean hasMagic() {
        return fields.getInt(0) == Layout.EXTENT_MAGIC;
    }

    /** Why this is no sound header of this archive, or null where it is one. */
    @Nullable
    String fault() {
        if (!hasMagic()) {
            if (fields.getInt(0) == Layout.ARCHIVE_MAGIC) {
                return "a second archive starts here. Were two files joined?";
            }
            return Buffers.isZero(memory)
                    ? "there are zeros where an extent should start. The file was padded, or part of it is lost"
                    : "no extent starts here, where one should. Bytes were changed, added or lost";
        }
        if (!Layout.matchesMd5(bytes, EXTENT_HEADER, Layout.EXTENT_MD5_AT)) {
            return "an extent's header does not match its checksum";
        }
        if (!Layout.uuid(fields).equals(uuid)) {
            return "an extent belongs to another archive, with the uuid " + Layout.uuid(fields);
        }
        if (fields.getShort(4) != 0) {
            return "an extent's reserved bytes are not zero";
        }
        int listed = 0;
        for (int slot = 0; slot < Layout.SLOTS; slot++) {
            listed += deviceId(slot) == 0 ? 0 : Integer.bitCount(mask(slot));
        }
        return listed == blocks() ? null : "an extent counts " + blocks() + " blocks but lists " + listed;
    }

    int blocks() {
        return fields.getChar(Layout.BLOCK_COUNT_AT);
    }

    /** A set bit is a stored block, and the lowest bit is the cluster's first. */
    int mask(int slot) {
        return fields.getChar(Layout.SLOTS_AT + 8 * slot);
    }

    /** Zero where the slot is not used. */
    int deviceId(int slot) {
        return bytes[Layout.SLOTS_AT + 8 * slot + 3] & 0xFF;
    }

    long cluster(int slot) {
        return Integer.toUnsignedLong(fields.getInt(Layout.SLOTS_AT + 8 * slot + 4));
    }

    private boolean mayStartAt(int start) {
        for (int i = 0; i < 4 && start + i < EXTENT_HEADER; i++) {
            if (bytes[start + i] != (byte) (Layout.EXTENT_MAGIC >> (24 - 8 * i))) {
                return false;
            }
        }
        return true;
    }
}
