package dev.waybill.testing;

import com.azure.storage.common.implementation.contentvalidation.StructuredMessageDecoder;
import com.azure.storage.common.implementation.contentvalidation.StructuredMessageEncoder;
import com.azure.storage.common.implementation.contentvalidation.StructuredMessageFlags;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The Azure SDK's own Structured Body codec, as the independent peer of ours. */
public final class SdkCodec {
    private SdkCodec() {}

    /** The SDK refuses empty data. */
    public static byte[] encode(byte[] data, int segmentSize, boolean withCrc) {
        var encoder = new StructuredMessageEncoder(
                data.length, segmentSize, withCrc ? StructuredMessageFlags.STORAGE_CRC64 : StructuredMessageFlags.NONE);
        ByteBuffer message = ByteBuffer.allocate((int) encoder.getEncodedMessageLength());
        encoder.encode(ByteBuffer.wrap(data)).toIterable().forEach(message::put);
        return message.array();
    }

    /** Throws {@link IllegalArgumentException} for a faulty message. */
    public static byte[] decode(byte[] message) {
        var decoder = new StructuredMessageDecoder(message.length);
        ByteBuffer data = ByteBuffer.allocate(message.length);
        decoder.decodeChunk(ByteBuffer.wrap(message)).forEach(data::put);
        if (!decoder.isComplete()) {
            throw new IllegalArgumentException("the message is incomplete");
        }
        return Arrays.copyOf(data.array(), data.position());
    }
}
