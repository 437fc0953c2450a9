package dev.waybill.drive;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A block device as sysfs shows it. Nothing here opens the device.
 *
 * @param root where sys, proc, dev and run lie
 * @param folder the device's real folder in sysfs
 */
record Node(Path root, Path folder) {
    static List<Node> all(Path root) {
        return resolveAll(root, root.resolve("sys/class/block"));
    }

    static @Nullable Node numbered(Path root, String number) {
        return at(root, root.resolve("sys/dev/block").resolve(number));
    }

    /** The device behind a path under /dev, or a link to one. */
    static @Nullable Node ofDevice(Path root, Path device) {
        Path real = KernelFiles.realPath(device);
        if (real != null && real.startsWith(root.resolve("dev"))) {
            Node node = at(root, root.resolve("sys/class/block").resolve(real.getFileName()));
            if (node != null) {
                return node;
            }
        }
        // Without udev, /dev/mapper holds device nodes where it would hold links.
        for (Node node : device.startsWith(root.resolve("dev/mapper")) ? all(root) : List.<Node>of()) {
            if (node.text("dm/name").equals(device.getFileName().toString())) {
                return node;
            }
        }
        return null;
    }

    String name() {
        return folder.getFileName().toString();
    }

    Path device() {
        return root.resolve("dev").resolve(name().replace('!', '/'));
    }

    String text(String attribute) {
        return KernelFiles.text(folder.resolve(attribute));
    }

    long number(String attribute) {
        return KernelFiles.number(folder.resolve(attribute));
    }

    long size() {
        return number("size") * 512;
    }

    /** False for memory, optical and floppy drives, empty slots, and the hidden paths to an NVMe drive. */
    boolean isStorage() {
        return !name().matches("(z?ram|sr|fd)\\d+") && size() > 0 && number("hidden") == 0;
    }

    boolean isPartition() {
        return Files.exists(folder.resolve("partition"));
    }

    boolean isBitLockerMapping() {
        return text("dm/uuid").startsWith("CRYPT-BITLK-");
    }

    Node whole() {
        return isPartition() ? new Node(root, Objects.requireNonNull(folder.getParent())) : this;
    }

    /** In their order on the disk. */
    List<Node> partitions() {
        List<Node> partitions = new ArrayList<>();
        for (String name : KernelFiles.names(folder)) {
            Node child = new Node(root, folder.resolve(name));
            if (name.startsWith(name()) && child.isPartition()) {
                partitions.add(child);
            }
        }
        partitions.sort(Comparator.comparingLong(partition -> partition.number("start")));
        return partitions;
    }

    /** The devices that a device-mapper or RAID device is made of. */
    List<Node> parts() {
        return resolveAll(root, folder.resolve("slaves"));
    }

    boolean isHeld() {
        return !KernelFiles.names(folder.resolve("holders")).isEmpty();
    }

    @Nullable
    Path backingFile() {
        String file = text("loop/backing_file");
        return file.isEmpty() ? null : Path.of(file);
    }

    /** Changes when another medium takes this name, and is empty once the device is gone. */
    String medium() {
        String sequence = whole().text("diskseq");
        try {
            // Kernels before 5.15 have no diskseq, but give each device that is plugged in a new inode.
            return Files.getAttribute(folder, "unix:ino") + " "
                    + (sequence.isEmpty() ? whole().text("loop/backing_file") : sequence);
        } catch (IOException _) {
            return "";
        }
    }

    private static List<Node> resolveAll(Path root, Path links) {
        List<Node> nodes = new ArrayList<>();
        for (String name : KernelFiles.names(links)) {
            Node node = at(root, links.resolve(name));
            if (node != null) {
                nodes.add(node);
            }
        }
        return nodes;
    }

    private static @Nullable Node at(Path root, Path link) {
        Path folder = KernelFiles.realPath(link);
        return folder == null ? null : new Node(root, folder);
    }
}
