package dev.waybill.format.structured;

import dev.waybill.format.FormatException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * What the first 13 bytes of a message declare.
 *
 * @param dataLength the bytes of all segments' data, without the framing
 */
public record MessageHeader(long dataLength, int segments, boolean hasCrc) {
    public static final int MAX_SEGMENTS = 65_535;

    static final int LENGTH = 13;
    static final int SEGMENT_HEADER_LENGTH = 10;

    private static final int VERSION = 1;
    private static final int CRC_FLAG = 1;

    /** The length of the whole message. */
    public long messageLength() {
        return Math.addExact(dataLength, framing(segments, hasCrc));
    }

    static MessageHeader parse(ByteBuffer bytes) throws FormatException {
        int version = Byte.toUnsignedInt(bytes.get());
        long messageLength = bytes.getLong();
        int flags = Short.toUnsignedInt(bytes.getShort());
        int segments = Short.toUnsignedInt(bytes.getShort());
        if (version != VERSION) {
            throw new FormatException("the version is " + version + ": this is not a Structured Body of version 1", 0);
        }
        if ((flags & ~CRC_FLAG) != 0) {
            // An unknown flag may add fields, or a check that would be skipped.
            throw new FormatException("the flags are 0x%04x, and version 1 defines only 0x0001".formatted(flags), 9);
        }
        if (segments == 0) {
            throw new FormatException("the header declares no segments, and a message has at least one", 11);
        }
        long framing = framing(segments, flags == CRC_FLAG);
        if (messageLength < framing) {
            String fault = messageLength < 0 ? "which is impossibly large" : "but its framing alone takes " + framing;
            throw new FormatException(
                    "the message length is " + Long.toUnsignedString(messageLength) + ", " + fault, 1);
        }
        return new MessageHeader(messageLength - framing, segments, flags == CRC_FLAG);
    }

    byte[] bytes() {
        return field(LENGTH)
                .put((byte) VERSION)
                .putLong(messageLength())
                .putShort((short) (hasCrc ? CRC_FLAG : 0))
                .putShort((short) segments)
                .array();
    }

    static ByteBuffer field(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static long framing(int segments, boolean hasCrc) {
        long crc = hasCrc ? Long.BYTES : 0;
        return LENGTH + segments * (SEGMENT_HEADER_LENGTH + crc) + crc;
    }
}
