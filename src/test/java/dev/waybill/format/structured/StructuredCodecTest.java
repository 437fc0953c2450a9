package dev.waybill.format.structured;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waybill.format.FormatException;
import dev.waybill.testing.Data;
import dev.waybill.testing.SdkCodec;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class StructuredCodecTest {
    @Property(seed = "1")
    void theEncodersBytesEqualTheSdksHoweverTheWritesFall(
            @ForAll @IntRange(min = 1, max = 5000) int length,
            @ForAll @IntRange(min = 1, max = 2000) int segmentSize,
            @ForAll @IntRange(min = 1, max = 3000) int writeSize,
            @ForAll boolean withCrc)
            throws IOException {
        byte[] data = Data.random(length, length);
        var message = new ByteArrayOutputStream();
        try (var encoder = new StructuredEncoder(message, length, segmentSize, withCrc)) {
            for (int at = 0; at < length; at += writeSize) {
                encoder.write(data, at, Math.min(writeSize, length - at));
            }
        }
        assertThat(message.toByteArray()).isEqualTo(SdkCodec.encode(data, segmentSize, withCrc));
    }

    @Property(seed = "2")
    void theDecoderReadsTheSdksMessagesHoweverTheReadsFall(
            @ForAll @IntRange(min = 1, max = 5000) int length,
            @ForAll @IntRange(min = 1, max = 2000) int segmentSize,
            @ForAll @IntRange(min = 1, max = 3000) int readSize,
            @ForAll boolean withCrc)
            throws IOException {
        byte[] data = Data.random(length, length);
        assertThat(readExactly(SdkCodec.encode(data, segmentSize, withCrc), readSize))
                .isEqualTo(data);
    }

    @Test
    void everyFlippedBitAndEveryCutIsCaughtByAReaderThatStopsAtTheLastByte() {
        byte[] sound = SdkCodec.encode(Data.random(1, 96), 32, true);
        for (int readSize : new int[] {1, 32, 96}) {
            for (int bit = 0; bit < sound.length * 8; bit++) {
                byte[] flipped = sound.clone();
                flipped[bit / 8] ^= (byte) (1 << (bit % 8));
                assertThatThrownBy(() -> readExactly(flipped, readSize)).isInstanceOf(FormatException.class);
            }
            for (int length = 0; length < sound.length; length++) {
                byte[] cut = Arrays.copyOf(sound, length);
                assertThatThrownBy(() -> readExactly(cut, readSize))
                        .hasMessageStartingWith("at byte " + length + ": the message is cut short");
            }
        }
    }

    @Test
    void bytesAfterTheMessageAreAFault() {
        byte[] longer = Arrays.copyOf(SdkCodec.encode(new byte[10], 10, true), 50);
        assertThatThrownBy(() -> readExactly(longer, 10)).hasMessageStartingWith("at byte 49: more bytes follow");
    }

    @Test
    void aFaultIsNeverFollowedByACleanEnd() throws IOException {
        byte[] message = SdkCodec.encode(new byte[10], 10, true);
        message[message.length - 1] ^= 1;
        var decoder = new StructuredDecoder(new ByteArrayInputStream(message));
        assertThatThrownBy(decoder::readAllBytes).hasMessageContaining("the trailer");
        assertThatThrownBy(decoder::read).hasMessageContaining("the trailer");
    }

    @Test
    void segmentsGrowOnlyWhenTheDataWouldNeedTooMany() throws IOException {
        for (int length : new int[] {65_535, 65_536}) {
            byte[] data = Data.random(1, length);
            var message = new ByteArrayOutputStream();
            var encoder = new StructuredEncoder(message, length, 1, true);
            encoder.write(data);
            assertThat(encoder.header().segments()).isEqualTo(length == 65_535 ? 65_535 : 32_768);
            assertThat(SdkCodec.decode(message.toByteArray())).isEqualTo(data);
            assertThat(readExactly(message.toByteArray(), 100)).isEqualTo(data);
        }
        var eightTebibytes = new StructuredEncoder(OutputStream.nullOutputStream(), 8L << 40, 4 << 20, true);
        assertThat(eightTebibytes.header().segments()).isEqualTo(65_535);
    }

    @Test
    void theEncoderHoldsItsCallerToTheDeclaredLength() throws IOException {
        var encoder = new StructuredEncoder(OutputStream.nullOutputStream(), 5, 2, true);
        assertThatThrownBy(() -> encoder.write(new byte[6])).hasMessageContaining("more data");
        encoder.write(new byte[4]);
        assertThatThrownBy(encoder::close).hasMessageContaining("lacks 1 of the 5");
    }

    /** Never reads past the declared length, from an input that gives seven bytes at a time. */
    private static byte[] readExactly(byte[] message, int readSize) throws IOException {
        InputStream trickle = new FilterInputStream(new ByteArrayInputStream(message)) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                return super.read(buffer, offset, Math.min(length, 7));
            }
        };
        var decoder = new StructuredDecoder(trickle);
        var data = new ByteArrayOutputStream();
        byte[] buffer = new byte[readSize];
        while (data.size() < decoder.header().dataLength()) {
            data.write(buffer, 0, decoder.read(buffer));
        }
        return data.toByteArray();
    }
}
