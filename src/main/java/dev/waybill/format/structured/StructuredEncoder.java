package dev.waybill.format.structured;

import dev.waybill.hash.Crc64;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;

/**
 * Frames the data written to it as one message. The header holds the length, so that must be known first. The trailer
 * follows the last byte of data at once. Nothing is buffered, and the stream beneath is never closed.
 */
public final class StructuredEncoder extends OutputStream {
    /** What the service and its SDKs use. */
    public static final long DEFAULT_SEGMENT_SIZE = 4 << 20;

    private final OutputStream out;
    private final MessageHeader header;
    private final long segmentSize;
    private long dataLeft;
    private int segment;
    private long segmentLength;
    private long segmentLeft;
    private long segmentCrc;
    private long dataCrc;

    /** Writes the header. Segments grow beyond {@code segmentSize} where the data would need more than 65,535. */
    public StructuredEncoder(OutputStream out, long dataLength, long segmentSize, boolean withCrc) throws IOException {
        if (dataLength < 0 || segmentSize < 1) {
            throw new IllegalArgumentException("data length " + dataLength + ", segment size " + segmentSize);
        }
        this.out = out;
        this.segmentSize = Math.max(segmentSize, Math.ceilDiv(dataLength, MessageHeader.MAX_SEGMENTS));
        this.header =
                new MessageHeader(dataLength, (int) Math.max(1, Math.ceilDiv(dataLength, this.segmentSize)), withCrc);
        this.dataLeft = dataLength;
        out.write(header.bytes());
        startSegment();
        if (dataLength == 0) {
            endSegment();
        }
    }

    public MessageHeader header() {
        return header;
    }

    /** The length of every segment but the last. */
    public long segmentSize() {
        return segmentSize;
    }

    /** The CRC of all the data, once it is written. It is 0 for a message without CRCs. */
    public long dataCrc() {
        return dataCrc;
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] data, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, data.length);
        if (length > dataLeft) {
            throw new IOException("there is more data than the " + header.dataLength() + " bytes declared");
        }
        for (int done = 0; done < length; ) {
            int count = (int) Math.min(length - done, segmentLeft);
            if (header.hasCrc()) {
                segmentCrc = Crc64.update(segmentCrc, data, offset + done, count);
            }
            out.write(data, offset + done, count);
            done += count;
            dataLeft -= count;
            segmentLeft -= count;
            if (segmentLeft == 0) {
                endSegment();
            }
        }
    }

    @Override
    public void flush() throws IOException {
        out.flush();
    }

    /** Flushes, and fails if the message is not whole. */
    @Override
    public void close() throws IOException {
        if (dataLeft > 0) {
            throw new IOException("the data lacks " + dataLeft + " of the " + header.dataLength() + " bytes declared");
        }
        flush();
    }

    private void startSegment() throws IOException {
        segment++;
        segmentLength = Math.min(segmentSize, dataLeft);
        segmentLeft = segmentLength;
        segmentCrc = 0;
        out.write(MessageHeader.field(MessageHeader.SEGMENT_HEADER_LENGTH)
                .putShort((short) segment)
                .putLong(segmentLength)
                .array());
    }

    private void endSegment() throws IOException {
        writeCrc(segmentCrc);
        dataCrc = Crc64.combine(dataCrc, segmentCrc, segmentLength);
        if (dataLeft > 0) {
            startSegment();
        } else {
            writeCrc(dataCrc);
        }
    }

    private void writeCrc(long crc) throws IOException {
        if (header.hasCrc()) {
            out.write(MessageHeader.field(Long.BYTES).putLong(crc).array());
        }
    }
}
