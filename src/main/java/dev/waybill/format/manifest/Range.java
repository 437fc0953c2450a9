package dev.waybill.format.manifest;

import dev.waybill.hash.Md5;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** A block, or a page range. Only a block has an id. */
public record Range(long offset, long length, @Nullable String id, Md5 hash) {
    public static final int MAX_LENGTH = 4 << 20;
    public static final int MAX_BLOCKS = 50_000;

    /** The id of a blob's nth block in Microsoft's examples: Base64 of four little-endian bytes. */
    public static String blockId(int index) {
        return Base64.getEncoder()
                .encodeToString(ByteBuffer.allocate(4)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putInt(index)
                        .array());
    }

    public long end() {
        return offset + length;
    }
}
