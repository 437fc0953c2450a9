package dev.waybill.drive.block;

import dev.waybill.drive.block.BlockGraph.Place;
import dev.waybill.drive.block.Users.Use;
import dev.waybill.io.Failure;
import dev.waybill.io.FileInfo.DeviceNumber;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Decides whether a target may be written, from sysfs and /proc alone, before anything is opened. */
final class Guard {
    private static final Set<String> SYSTEM = Set.of("/", "/usr", "/var", "/boot", "/boot/efi");
    /** udev, blkid and losetup open a device for a moment. Only a process that keeps it open is a reason to refuse. */
    private static final int LOOKS = 8;

    private static final long PAUSE_NANOS = 200_000_000L;

    private final BlockGraph graph;
    private final Users users;

    Guard(BlockGraph graph, Users users) {
        this.graph = graph;
        this.users = users;
    }

    static Failure refusal(Path path, String reason) {
        return Failure.refused(path + " " + reason + ". Nothing was written");
    }

    /** Throws the first reason not to write. The source is what the image is read from. */
    void check(Path path, Place target, @Nullable Place source) throws IOException {
        if (target.isDevice() && graph.attribute(target.device(), "size").isEmpty()) {
            throw refusal(path, "is not listed in sysfs, so there is no telling whether it is in use");
        }
        var mounts = users.mounts();
        for (Use mount : mounts) {
            if (SYSTEM.contains(mount.label()) && graph.endangers(target, mount.place())) {
                throw refusal(path, "backs the running system (" + mount.label() + "). Check the device's name");
            }
        }
        if (source != null && graph.endangers(target, source)) {
            throw refusal(path, "holds the archive itself. Choose another target");
        }
        for (Use mount : mounts) {
            if (graph.endangers(target, mount.place())) {
                throw refusal(path, "is mounted, whole or in part, at " + mount.label() + ". Unmount it first");
            }
        }
        for (Use swap : users.swaps()) {
            if (graph.endangers(target, swap.place())) {
                throw refusal(path, "is in use as swap. Run 'swapoff " + swap.label() + "' first");
            }
        }
        checkHolders(path, target);
        checkProcesses(path, target);
        if (target.isDevice() && graph.attribute(target.device(), "ro").equals("1")) {
            throw refusal(path, "is read-only. See 'blockdev --getro'");
        }
    }

    /** A running VM opens its disks without O_EXCL, so the kernel would not stop us. */
    void checkProcesses(Path path, Place target) throws IOException {
        Use use = processWith(target);
        for (int look = 1; use != null && look < LOOKS; look++) {
            LockSupport.parkNanos(PAUSE_NANOS);
            use = processWith(target);
        }
        if (use != null) {
            throw refusal(path, "is open in " + use.label() + ". Stop that process or its VM first");
        }
    }

    private @Nullable Use processWith(Place target) throws IOException {
        Place disk = graph.resolve(target.isDevice() ? Place.of(graph.wholeDisk(target.device())) : target);
        for (Use use : users.processes(disk.isDevice() ? Set.of() : Set.of(disk))) {
            if (graph.endangers(target, use.place())) {
                return use;
            }
        }
        return null;
    }

    private void checkHolders(Path path, Place target) throws IOException {
        for (DeviceNumber device : graph.all()) {
            var holders = graph.holders(device);
            if (!holders.isEmpty() && graph.endangers(target, Place.of(device))) {
                throw refusal(
                        path,
                        "is held, whole or in part, by " + String.join(", ", holders)
                                + " (LVM, RAID or encryption). Deactivate that first; 'lsblk' shows it");
            }
            Place backing = graph.backing(device);
            boolean isTarget =
                    target.isDevice() && graph.wholeDisk(target.device()).equals(device);
            if (backing != null && !isTarget && graph.endangers(target, backing)) {
                throw refusal(path, "is held by " + graph.name(device) + ". Detach that with 'losetup -d' first");
            }
        }
    }
}
