package dev.waybill.bench;

import dev.waybill.hash.Md5;
import dev.waybill.hash.Md5Batch;
import dev.waybill.testing.Data;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The time to hash 64 MiB of messages in vector lanes, beside {@code MessageDigest}. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(value = 1, jvmArgsPrepend = "@src/main/launcher/jvm.options")
public class Md5Benchmark {
    @Param({"4194304", "8192"})
    public int messageSize;

    private final List<MemorySegment> messages = new ArrayList<>();

    @Setup
    public void makeMessages() {
        Md5Batch.expect(Long.MAX_VALUE);
        MemorySegment data = Arena.ofAuto().allocate(64 * Data.MIB, 4096);
        data.copyFrom(MemorySegment.ofArray(Data.random(1, 64 * Data.MIB)));
        for (long at = 0; at < data.byteSize(); at += messageSize) {
            messages.add(data.asSlice(at, messageSize));
        }
    }

    @TearDown
    public void checkDigests() {
        if (!lanes().equals(messageDigest())) {
            throw new AssertionError("the digests differ");
        }
    }

    @Benchmark
    public List<Md5> lanes() {
        return Md5Batch.hash(messages);
    }

    @Benchmark
    public List<Md5> messageDigest() {
        return messages.stream().map(Md5::of).toList();
    }
}
