package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;

import dev.waybill.format.FormatException;
import dev.waybill.format.pack.Pack;
import dev.waybill.format.pack.PackIndex;
import java.io.IOException;
import java.util.List;

/** The index at the head of a pack of small files. */
final class PackFuzz implements Parser {
    private static final long LENGTH = 9 << 20;

    @Override
    public List<byte[]> seeds() throws IOException {
        var small = new PackIndex.Member("a/é", 50, 3, 1_700_000_000_000_000_000L, -1);
        var large = new PackIndex.Member("b", 80, 5 << 20, -1, 7);
        return List.of(Pack.head("p", new PackIndex(5, List.of(small, large))));
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        Pack pack;
        try {
            pack = Pack.read(input, LENGTH);
        } catch (FormatException _) {
            return false;
        }
        for (PackIndex.Member file : pack.index().files()) {
            long start = pack.headBytes() + file.offset();
            require(start > 0 && file.size() >= 0 && start + file.size() <= LENGTH, "a file lies inside its pack");
        }
        require(PackIndex.decode(pack.index().encode()).equals(pack.index()), "the catalogue can hold the index");
        return true;
    }
}
