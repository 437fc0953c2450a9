package dev.waybill.format.structured;

import dev.waybill.format.FormatException;
import dev.waybill.hash.Crc64;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads the data out of one message, which must be all of the input. A read never crosses a segment. The read that ends
 * a segment checks its CRC, and the one that ends the data checks the rest of the message, so a caller that stops at
 * the last byte misses no check. Bytes from earlier reads of a segment are unchecked until then.
 */
public final class StructuredDecoder extends InputStream {
    private final InputStream in;
    private final MessageHeader header;
    private long position;
    private long dataLeft;
    private int segment;
    private long segmentStart;
    private long segmentLength;
    private long segmentLeft;
    private long segmentCrc;
    private long dataCrc;
    private @Nullable IOException failure;

    /** Reads the header. A message without data is checked whole. */
    public StructuredDecoder(InputStream in) throws IOException {
        this.in = in;
        this.header = MessageHeader.parse(readField(MessageHeader.LENGTH, "the header"));
        this.dataLeft = header.dataLength();
        findData();
    }

    public MessageHeader header() {
        return header;
    }

    /** The CRC of all the data, once it is read. It is 0 for a message without CRCs. */
    public long dataCrc() {
        return dataCrc;
    }

    /** How many bytes of the message have been read. */
    public long position() {
        return position;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, buffer.length);
        if (failure != null) {
            throw failure;
        }
        if (length == 0) {
            return 0;
        }
        try {
            return dataLeft == 0 ? -1 : readData(buffer, offset, (int) Math.min(length, segmentLeft));
        } catch (IOException error) {
            // A later read must not look like a clean end.
            failure = error;
            throw error;
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }

    private int readData(byte[] buffer, int offset, int length) throws IOException {
        int count = in.readNBytes(buffer, offset, length);
        position += count;
        if (count < length) {
            throw cutShort("the data of segment " + segment);
        }
        if (header.hasCrc()) {
            segmentCrc = Crc64.update(segmentCrc, buffer, offset, count);
        }
        dataLeft -= count;
        segmentLeft -= count;
        if (segmentLeft == 0) {
            endSegment();
            findData();
        }
        return count;
    }

    /** Goes on to the next byte of data, or to the end of the message. */
    private void findData() throws IOException {
        while (segment < header.segments()) {
            startSegment();
            if (segmentLeft > 0) {
                return;
            }
            endSegment();
        }
        checkCrc(dataCrc, "the trailer", position);
        if (in.read() >= 0) {
            throw new FormatException("more bytes follow the end of the message", position);
        }
    }

    private void startSegment() throws IOException {
        segment++;
        segmentStart = position;
        ByteBuffer fields = readField(MessageHeader.SEGMENT_HEADER_LENGTH, "the header of segment " + segment);
        int number = Short.toUnsignedInt(fields.getShort());
        long length = fields.getLong();
        if (number != segment) {
            throw new FormatException("segment " + segment + " is numbered " + number, segmentStart);
        }
        if (length < 0 || length > dataLeft || (segment == header.segments() && length != dataLeft)) {
            throw new FormatException(
                    "segment " + segment + " of " + header.segments() + " declares " + Long.toUnsignedString(length)
                            + " bytes, but the message length leaves " + dataLeft,
                    segmentStart + Short.BYTES);
        }
        segmentLength = length;
        segmentLeft = length;
        segmentCrc = 0;
    }

    private void endSegment() throws IOException {
        checkCrc(segmentCrc, "segment " + segment, segmentStart);
        dataCrc = Crc64.combine(dataCrc, segmentCrc, segmentLength);
    }

    private void checkCrc(long computed, String part, long partStart) throws IOException {
        if (!header.hasCrc()) {
            return;
        }
        long stored = readField(Long.BYTES, "the CRC-64 of " + part).getLong();
        if (stored != computed) {
            throw new FormatException(
                    part + " holds the CRC-64 " + Crc64.hex(stored) + ", but the data gives " + Crc64.hex(computed),
                    partStart);
        }
    }

    private ByteBuffer readField(int length, String part) throws IOException {
        byte[] field = in.readNBytes(length);
        position += field.length;
        if (field.length < length) {
            throw cutShort(part);
        }
        return ByteBuffer.wrap(field).order(ByteOrder.LITTLE_ENDIAN);
    }

    private FormatException cutShort(String part) {
        return new FormatException("the message is cut short in " + part, position);
    }
}
