package dev.waybill.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.cli.Cli;
import dev.waybill.testing.Tree;
import dev.waybill.transfer.prepare.EagerCheckpoints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** One command that reads {@link #in} and writes {@link #disk}, and what must hold of the disk at every moment. */
final class Job {
    final Path in;
    final Path disk;
    final Path state;
    boolean checkpointsEagerly;
    private final List<Object> arguments = new ArrayList<>();
    private Tree inputs;
    private Tree diskBefore;
    private Tree stateBefore;
    private Tree diskAfter;
    private String printed;

    Job(Path temp) throws IOException {
        in = Files.createDirectories(temp.resolve("in"));
        disk = Files.createDirectories(temp.resolve("disk"));
        state = Files.createDirectories(temp.resolve("state"));
    }

    /** Takes the folders as they are for the start, and runs the command undisturbed to learn its result. */
    Job define(Object... command) throws IOException {
        arguments.addAll(List.of(command));
        arguments.addAll(List.of("--state-dir", state));
        inputs = Tree.read(in);
        diskBefore = Tree.read(disk);
        stateBefore = Tree.read(state);
        printed = run().expect(0).out();
        diskAfter = Tree.read(disk);
        assertThat(diskAfter.sums()).isNotEqualTo(diskBefore.sums());
        checkInvariants(diskAfter);
        return this;
    }

    Object[] arguments() {
        return arguments.toArray();
    }

    Cli.Result run() {
        try (EagerCheckpoints _ = new EagerCheckpoints(checkpointsEagerly)) {
            return Cli.run(arguments());
        }
    }

    void reset() throws IOException {
        diskBefore.write(disk);
        stateBefore.write(state);
    }

    /** Every file under a final name is whole, in its old or its new version, and a manifest is true. */
    void checkInvariants(Tree tree) {
        tree.files().forEach((path, file) -> {
            if (path.endsWith("DriveManifest.xml")) {
                ManifestTruth.check(tree, path);
            } else if (!isTemporary(path) && !path.contains("_waybill/damaged/")) {
                assertThat(file.sum())
                        .as("%s, under its final name", path)
                        .isIn(sum(diskBefore, path), sum(diskAfter, path));
            }
        });
        diskBefore.files().forEach((path, file) -> {
            if (file.sum().equals(sum(diskAfter, path))) {
                assertThat(sum(tree, path)).as("%s, which was to stay", path).isEqualTo(file.sum());
            }
            if (path.endsWith("DriveManifest.xml")) {
                List<String> kept = new ArrayList<>(ManifestTruth.listed(diskBefore, path));
                kept.removeIf(listed -> !Objects.equals(sum(diskBefore, listed), sum(diskAfter, listed)));
                assertThat(ManifestTruth.listed(tree, path)).containsAll(kept);
            }
        });
    }

    /** The tree is that of the undisturbed run, with nothing left over. */
    void checkDone(Tree tree, String when) {
        assertThat(tree.sums()).as("the files %s", when).isEqualTo(diskAfter.sums());
        assertThat(tree.folders()).as("the folders %s", when).isEqualTo(diskAfter.folders());
    }

    /** What {@code keep put} prints is its result. */
    void checkPrinted(Cli.Result result) {
        if (arguments.getFirst().equals("keep") && arguments.get(1).equals("put")) {
            assertThat(result.out()).isEqualTo(result.exit() == 0 ? printed : "");
        }
    }

    void checkInputsUntouched() throws IOException {
        assertThat(Tree.read(in)).isEqualTo(inputs);
    }

    static boolean isTemporary(String path) {
        return path.endsWith(".waybill-part") || path.matches("(.*/)?tmp-(disk-.*|vmstate.bin)");
    }

    private static String sum(Tree tree, String path) {
        Tree.File file = tree.files().get(path);
        return file == null ? "absent" : file.sum();
    }
}
