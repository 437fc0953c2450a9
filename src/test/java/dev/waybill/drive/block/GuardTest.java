package dev.waybill.drive.block;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waybill.drive.block.BlockGraph.Place;
import dev.waybill.testing.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A made-up host: the system is on LVM on sda2, and sdb1 belongs to a RAID that nothing uses. */
class GuardTest {
    @TempDir
    Path root;

    @BeforeEach
    void makeTheHost() throws IOException {
        device("sda", "8:0");
        device("sda/sda1", "8:1");
        device("sda/sda2", "8:2");
        device("sdb", "8:16");
        device("sdb/sdb1", "8:17");
        device("dm-0", "253:0");
        device("dm-1", "253:1");
        device("md0", "9:0");
        stack("dm-0", "sda/sda2");
        stack("dm-1", "sda/sda2");
        stack("md0", "sdb/sdb1");
        Data.write(root.resolve("proc/self/mountinfo"), "20 1 253:0 / / rw shared:1 - ext4 made-up rw\n");
    }

    @ParameterizedTest
    @CsvSource({
        "8:0, backs the running system",
        "8:2, backs the running system",
        "253:0, backs the running system",
        "8:16, 'is held, whole or in part, by md0'",
        "8:17, 'is held, whole or in part, by md0'",
        "8:32, is not listed in sysfs"
    })
    void refusesWhatOthersStandOn(String number, String reason) {
        assertThatThrownBy(() -> check(number, null)).hasMessageContaining(reason);
    }

    @ParameterizedTest
    @ValueSource(strings = {"8:1", "253:1", "9:0"})
    void allowsAFreeNeighbourUnlessTheArchiveIsOnIt(String number) throws IOException {
        check(number, new Place(BlockGraph.parse("253:0"), 12));
        assertThatThrownBy(() -> check(number, new Place(BlockGraph.parse(number), 12)))
                .hasMessageContaining("holds the archive");
    }

    private void check(String number, Place source) throws IOException {
        new Guard(new BlockGraph(root.resolve("sys")), new Users(root.resolve("proc")))
                .check(Path.of("target"), Place.of(BlockGraph.parse(number)), source);
    }

    private void device(String path, String number) throws IOException {
        Data.write(folder(path).resolve("dev"), number + "\n");
        Data.write(folder(path).resolve("size"), "2048\n");
        if (path.contains("/")) {
            Data.write(folder(path).resolve("partition"), "1\n");
        }
        link(root.resolve("sys/dev/block"), number, folder(path));
    }

    private void stack(String upper, String lower) throws IOException {
        link(folder(upper).resolve("slaves"), folder(lower).getFileName().toString(), folder(lower));
        link(folder(lower).resolve("holders"), upper, folder(upper));
    }

    private static void link(Path folder, String name, Path target) throws IOException {
        Files.createSymbolicLink(Files.createDirectories(folder).resolve(name), target);
    }

    private Path folder(String path) {
        return root.resolve("sys/devices").resolve(path);
    }
}
