package dev.waybill.cli;

import static dev.waybill.testing.Data.MIB;

import dev.waybill.testing.Data;
import dev.waybill.testing.LoopDevice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What the tests of sources and sinks share. */
final class Routes {
    private Routes() {}

    /** Prepares the container {@code box} on a drive whose id is its folder's name. */
    static Object[] arguments(Staging host, Object source, Path drive, Object... more) throws IOException {
        List<Object> all = new ArrayList<>(List.of("prepare", source, "--to", Files.createDirectories(drive)));
        all.addAll(
                List.of("--drive-id", drive.getFileName(), "--container", "box", "--state-dir", host.state, "--json"));
        all.addAll(List.of(more));
        return all.toArray();
    }

    static Cli.Result prepare(Staging host, Object source, Path drive, Object... more) throws IOException {
        return Cli.run(arguments(host, source, drive, more));
    }

    /** A file system of this size, in a loop device of the test's own. */
    static LoopDevice smallDrive(Path mountPoint, int mebibytes) throws IOException {
        LoopDevice drive = LoopDevice.ntfs(Path.of(mountPoint + ".img"), (long) mebibytes * MIB, "AZ");
        drive.mountNtfs(mountPoint);
        return drive;
    }

    /** The hash and the time of each file. */
    static Map<String, String> treeWithTimes(Path root) throws IOException {
        Map<String, String> tree = Data.tree(root);
        for (Map.Entry<String, String> file : tree.entrySet()) {
            file.setValue(file.getValue() + " " + Files.getLastModifiedTime(root.resolve(file.getKey())));
        }
        return tree;
    }

    static long count(Cli.Result result, String type, String field) {
        return result.json(type).getFirst().get(field).asLong();
    }
}
