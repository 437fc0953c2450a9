package dev.waybill.drive;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Walks from a mount down through FUSE, loop, device-mapper and partition layers to the disks. */
record Layers(Path root, MountTable mounts) {
    static final String DISLOCKER_FILE = "dislocker-file";
    private static final List<String> SYSTEM_FOLDERS =
            List.of("/", "/boot", "/boot/efi", "/efi", "/etc", "/usr", "/var");

    /**
     * What a file system lies on.
     *
     * @param volume the device; for BitLocker, the encrypted one
     * @param mapping the device-mapper device that decrypts it
     * @param clearFile dislocker's file that decrypts it
     */
    record Backing(
            Node volume, @Nullable Node mapping, @Nullable Path clearFile) {
        boolean isBitLocker() {
            return mapping != null || clearFile != null;
        }
    }

    static Layers read(Path root) {
        return new Layers(root, MountTable.read(root));
    }

    /** The block device that a mount names, if it names one. */
    @Nullable
    Node deviceOf(MountTable.Entry mount) {
        if (!mount.number().startsWith("0:")) {
            return Node.numbered(root, mount.number());
        }
        // Btrfs, and FUSE without the blkdev option, have a number of their own.
        boolean named = (mount.isFuse() || mount.type().equals("btrfs"))
                && mount.source().startsWith("/dev/");
        return named ? Node.ofDevice(root, root.resolve(mount.source().substring(1))) : null;
    }

    @Nullable
    Backing backingOf(MountTable.Entry mount) {
        if (mount.isDislocker()) {
            return null;
        }
        Node node = deviceOf(mount);
        if (node != null) {
            return backingOf(node);
        }
        return mount.isFuse() ? behindDislocker(Path.of(mount.source())) : null;
    }

    Backing backingOf(Node node) {
        if (node.isBitLockerMapping()) {
            List<Node> parts = node.parts();
            return new Backing(parts.isEmpty() ? node : parts.getFirst(), node, null);
        }
        Path file = node.backingFile();
        Backing encrypted = file == null ? null : behindDislocker(file);
        if (encrypted != null) {
            return encrypted;
        }
        return new Backing(node, null, file != null && dislockerOf(file) != null ? file : null);
    }

    /** The disks that a device lies on. */
    Set<Node> disksUnder(Node node) {
        Node whole = node.whole();
        Node encrypted = backingOf(whole).volume();
        List<Node> parts = encrypted.equals(whole) ? whole.parts() : List.of(encrypted);
        Set<Node> disks = new LinkedHashSet<>();
        for (Node part : parts) {
            disks.addAll(disksUnder(part));
        }
        if (parts.isEmpty() && whole.text("dm/name").isEmpty()) {
            disks.add(whole);
        }
        return disks;
    }

    /** Whether a device shares a disk with the running system's folders or its swap space. */
    boolean touchesSystem(Node node) {
        List<@Nullable Node> used = new ArrayList<>();
        for (MountTable.Entry mount : mounts.entries()) {
            if (SYSTEM_FOLDERS.contains(mount.point().toString())) {
                used.add(deviceOf(mount));
            }
        }
        for (String line : KernelFiles.text(root.resolve("proc/swaps")).split("\n", -1)) {
            if (line.startsWith("/dev/")) {
                used.add(Node.ofDevice(root, root.resolve(line.substring(1).split("\\s", 2)[0])));
            }
        }
        // The mount table names only one device of a Btrfs that has several.
        for (String uuid : KernelFiles.names(root.resolve("sys/fs/btrfs"))) {
            List<@Nullable Node> members = new ArrayList<>();
            for (String name : KernelFiles.names(root.resolve("sys/fs/btrfs/" + uuid + "/devices"))) {
                members.add(Node.ofDevice(root, root.resolve("dev").resolve(name)));
            }
            if (members.stream().anyMatch(member -> member != null && used.contains(member))) {
                used.addAll(members);
            }
        }
        Set<Node> disks = disksUnder(node);
        return used.stream()
                .anyMatch(
                        device -> device != null && disksUnder(device).stream().anyMatch(disks::contains));
    }

    /** The dislocker mount that serves this file, if one does. */
    MountTable.@Nullable Entry dislockerOf(Path file) {
        MountTable.Entry mount = file.endsWith(DISLOCKER_FILE) ? mounts.at(file.getParent()) : null;
        return mount != null && mount.isDislocker() ? mount : null;
    }

    /** The encrypted device that a dislocker mount reads. */
    @Nullable
    Node deviceBehind(MountTable.Entry dislocker) {
        Node named = deviceOf(dislocker);
        if (named != null) {
            return named;
        }
        // Unless it was given fsname, only its process knows.
        Set<Node> devices = new LinkedHashSet<>();
        for (String id : KernelFiles.names(root.resolve("proc"))) {
            Path process = root.resolve("proc").resolve(id);
            if (Character.isDigit(id.charAt(0)) && serves(process, dislocker.point())) {
                devices.addAll(openDevices(process));
            }
        }
        return devices.size() == 1 ? devices.iterator().next() : null;
    }

    private @Nullable Backing behindDislocker(Path file) {
        MountTable.Entry dislocker = dislockerOf(file);
        Node device = dislocker == null ? null : deviceBehind(dislocker);
        return device == null ? null : new Backing(device, null, file);
    }

    private static boolean serves(Path process, Path mountPoint) {
        if (!KernelFiles.text(process.resolve("comm")).startsWith("dislocker")) {
            return false;
        }
        for (String argument : arguments(process)) {
            if (!argument.isEmpty() && mountPoint.endsWith(Path.of(argument).normalize())) {
                return true;
            }
        }
        return false;
    }

    private static String[] arguments(Path process) {
        return KernelFiles.text(process.resolve("cmdline")).split("\0", -1);
    }

    private List<Node> openDevices(Path process) {
        List<Node> devices = new ArrayList<>();
        // A service without CAP_SYS_PTRACE may read a process's arguments, but not its descriptors.
        for (String argument : arguments(process)) {
            String path = argument.replaceFirst("^(-V|--volume=)", "");
            Node node = path.startsWith("/dev/") ? Node.ofDevice(root, root.resolve(path.substring(1))) : null;
            if (node != null) {
                devices.add(node);
            }
        }
        for (String descriptor : KernelFiles.names(process.resolve("fd"))) {
            try {
                Node node = Node.ofDevice(root, Files.readSymbolicLink(process.resolve("fd/" + descriptor)));
                if (node != null) {
                    devices.add(node);
                }
            } catch (IOException _) {
                // The process has closed it since.
            }
        }
        return devices;
    }
}
