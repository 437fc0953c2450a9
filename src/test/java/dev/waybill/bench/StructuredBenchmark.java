package dev.waybill.bench;

import com.azure.storage.common.implementation.contentvalidation.StructuredMessageEncoder;
import com.azure.storage.common.implementation.contentvalidation.StructuredMessageFlags;
import dev.waybill.format.structured.StructuredEncoder;
import dev.waybill.testing.Data;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The time to encode 16 MiB into a buffer, in segments of 4 MiB with CRCs, beside the Azure SDK's encoder. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(value = 1, jvmArgsPrepend = "@src/main/launcher/jvm.options")
public class StructuredBenchmark {
    private static final int SEGMENT = 4 * Data.MIB;

    private final byte[] data = Data.random(1, 4 * SEGMENT);
    private final ByteBuffer message = ByteBuffer.allocate(data.length + 13 + 4 * 18 + 8);
    private final OutputStream sink = new OutputStream() {
        @Override
        public void write(int value) {
            message.put((byte) value);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            message.put(bytes, offset, length);
        }
    };

    @TearDown
    public void checkMessages() throws IOException {
        byte[] ours = waybill().clone();
        Arrays.fill(message.array(), (byte) 0);
        if (!Arrays.equals(ours, sdk())) {
            throw new AssertionError("the messages differ");
        }
    }

    @Benchmark
    public byte[] waybill() throws IOException {
        message.clear();
        try (var encoder = new StructuredEncoder(sink, data.length, SEGMENT, true)) {
            encoder.write(data);
        }
        return message.array();
    }

    @Benchmark
    public byte[] sdk() {
        message.clear();
        new StructuredMessageEncoder(data.length, SEGMENT, StructuredMessageFlags.STORAGE_CRC64)
                .encode(ByteBuffer.wrap(data))
                .doOnNext(message::put)
                .blockLast();
        return message.array();
    }
}
