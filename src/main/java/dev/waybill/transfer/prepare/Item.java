package dev.waybill.transfer.prepare;

import dev.waybill.format.manifest.BlobType;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * One blob to be. A plan holds these on disk, so all that a source needs to find the bytes again is in the locator.
 *
 * @param name the blob's path below its destination
 * @param type null where the user's choice or the name decides
 * @param dataBytes at least the bytes that are not in holes
 * @param modified nanoseconds since 1970
 * @param stamp any text that changes whenever the bytes do
 */
public record Item(
        String name,
        @Nullable BlobType type,
        long length,
        long dataBytes,
        long modified,
        String stamp,
        String locator) {

    void writeTo(DataOutput out) throws IOException {
        out.writeUTF(name);
        out.writeLong(length);
        out.writeLong(dataBytes);
        out.writeLong(modified);
        out.writeUTF(stamp);
        out.writeUTF(locator);
    }

    static Item readFrom(DataInput in, BlobType type) throws IOException {
        return new Item(in.readUTF(), type, in.readLong(), in.readLong(), in.readLong(), in.readUTF(), in.readUTF());
    }
}
