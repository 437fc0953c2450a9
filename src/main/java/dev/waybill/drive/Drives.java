package dev.waybill.drive;

import dev.waybill.drive.Layers.Backing;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The host's disks and volumes. Answers come from sysfs and udev where they can. A drive is read only when it is new or
 * was written to, so asking often lets idle disks sleep, and a disk of the running system is never opened. Threads can
 * share an instance.
 */
public final class Drives {
    private static final Drives HOST = new Drives(Path.of("/"), new DiskIdentity.OfHost());

    private record Known<T>(String version, T value) {}

    private final Path root;
    private final DiskIdentity.Sources sources;
    private final Map<String, Known<Disk>> identities = new ConcurrentHashMap<>();
    private final Map<Path, Known<Tags>> probes = new ConcurrentHashMap<>();

    Drives(Path root, DiskIdentity.Sources sources) {
        this.root = root;
        this.sources = sources;
    }

    public static Drives ofHost() {
        return HOST;
    }

    /** The physical disks and the attached loop devices. */
    public List<Disk> disks() {
        Layers layers = Layers.read(root);
        return diskNodes(layers).stream().map(node -> disk(layers, node)).toList();
    }

    /** Every volume once, mounted or not. */
    public List<Volume> volumes() {
        Layers layers = Layers.read(root);
        Map<Node, MountTable.Entry> mounted = new HashMap<>();
        for (MountTable.Entry mount : layers.mounts().entries()) {
            Backing backing = wholeBacking(layers, mount);
            if (backing != null) {
                mounted.putIfAbsent(backing.volume(), mount);
            }
        }
        List<Volume> volumes = new ArrayList<>();
        for (Node node : Node.all(root)) {
            MountTable.Entry mount = mounted.get(node);
            Backing backing = mount == null ? null : layers.backingOf(mount);
            if (backing != null) {
                volumes.add(volume(layers, backing, mount));
            } else if (isVolume(layers, node)) {
                volumes.add(volume(layers, layers.backingOf(node), null));
            }
        }
        return volumes;
    }

    /** The volumes that are mounted at or below these folders. */
    public List<Volume> mountedUnder(List<Path> roots) {
        List<Path> realRoots = new ArrayList<>();
        for (Path folder : roots) {
            Path real = KernelFiles.realPath(folder);
            realRoots.add(real == null ? folder.toAbsolutePath() : real);
        }
        Layers layers = Layers.read(root);
        List<Volume> volumes = new ArrayList<>();
        for (MountTable.Entry mount : layers.mounts().entries()) {
            Backing backing =
                    realRoots.stream().anyMatch(mount.point()::startsWith) ? wholeBacking(layers, mount) : null;
            if (backing != null) {
                volumes.add(volume(layers, backing, mount));
            }
        }
        return volumes;
    }

    /** Null unless the folder is the root of a mount of a whole file system that lies on a block device. */
    public @Nullable Volume volumeAt(Path folder) {
        Layers layers = Layers.read(root);
        MountTable.Entry mount = layers.mounts().at(KernelFiles.realPath(folder));
        Backing backing = mount != null && mount.whole() ? layers.backingOf(mount) : null;
        return backing == null ? null : volume(layers, backing, mount);
    }

    /** Where this volume, or another on the same disk, is mounted for writing. Null if none is. */
    public @Nullable Path writableMountBeside(Volume volume) {
        Layers layers = Layers.read(root);
        Set<Node> disks = new HashSet<>();
        for (Node node : Node.all(root)) {
            if (node.device().equals(volume.device())) {
                disks.addAll(layers.disksUnder(node));
            }
        }
        for (MountTable.Entry mount : layers.mounts().entries()) {
            Backing backing = mount.readOnly() ? null : layers.backingOf(mount);
            if (backing != null
                    && (backing.volume().device().equals(volume.device())
                            || !Collections.disjoint(disks, layers.disksUnder(backing.volume())))) {
                return mount.point();
            }
        }
        return null;
    }

    /** The disk that a block device lies on. Null where it is no block device, or spans several disks. */
    public @Nullable Disk diskOf(Path blockDevice) {
        Node node = Node.ofDevice(root, blockDevice);
        return node == null ? null : diskUnder(Layers.read(root), node);
    }

    /**
     * Writes out and drops the caches below the folder's file system, which O_DIRECT does not reach. Call it after a
     * sync and before a read-back. Returns null if the read-back will reach the medium, else the reason why not.
     */
    public @Nullable String bypassLowerCaches(Path anyFolder) {
        Path folder = KernelFiles.realPath(anyFolder);
        return folder == null ? anyFolder + " cannot be reached" : LowerCaches.drop(Layers.read(root), folder);
    }

    /** One device's volume, as if it were not mounted. */
    Volume unmounted(Node node) {
        Layers layers = Layers.read(root);
        return volume(layers, layers.backingOf(node), null);
    }

    private static @Nullable Backing wholeBacking(Layers layers, MountTable.Entry mount) {
        Backing backing = mount.whole() ? layers.backingOf(mount) : null;
        return backing != null && mount.equals(layers.mounts().at(mount.point())) ? backing : null;
    }

    private static boolean isVolume(Layers layers, Node node) {
        boolean innerLayer = node.isHeld() && !node.text("dm/name").isEmpty();
        return node.isStorage()
                && !innerLayer
                && node.partitions().isEmpty()
                && layers.backingOf(node).volume().equals(node);
    }

    private Volume volume(Layers layers, Backing backing, MountTable.@Nullable Entry mount) {
        Node node = backing.volume();
        Tags tags;
        if (backing.clearFile() != null) {
            tags = probe(layers, node, backing.clearFile());
        } else {
            tags = tags(layers, backing.mapping() == null ? node : backing.mapping());
        }
        String fileSystem = tags.fileSystem();
        if (mount != null && !mount.isFuse()) {
            fileSystem = mount.type().equals("ntfs3") ? "ntfs" : mount.type();
        }
        return new Volume(
                node.device(),
                diskUnder(layers, node),
                fileSystem,
                tags.get("ID_FS_LABEL"),
                tags.get("ID_FS_UUID"),
                mount == null ? null : mount.point(),
                mount == null ? node.number("ro") == 1 : mount.readOnly(),
                backing.isBitLocker() || "bitlocker".equals(fileSystem),
                isFirstDataVolume(layers, node));
    }

    private boolean isFirstDataVolume(Layers layers, Node node) {
        if (!layers.disksUnder(node).contains(node.whole())) {
            return false;
        }
        for (Node partition : node.whole().partitions()) {
            if (tags(layers, partition).mayHoldData()) {
                return partition.equals(node);
            }
        }
        return !node.isPartition();
    }

    private Tags tags(Layers layers, Node node) {
        Tags udev = Tags.ofUdev(node);
        return udev.fileSystem() != null || !udev.mayHoldData() ? udev : probe(layers, node, node.device());
    }

    private Tags probe(Layers layers, Node node, Path contents) {
        // Reading a suspended device would wait until it is resumed.
        if (!node.isStorage() || node.number("dm/suspended") == 1 || layers.touchesSystem(node)) {
            return Tags.NONE;
        }
        String[] counters = node.whole().text("stat").split("\\s+", -1);
        String version = node.medium() + " " + node.size() + " " + (counters.length > 6 ? counters[6] : "");
        Known<Tags> known = probes.get(contents);
        if (known == null || !known.version().equals(version)) {
            known = new Known<>(version, Tags.probe(contents));
            probes.put(contents, known);
        }
        return known.value();
    }

    private List<Node> diskNodes(Layers layers) {
        return Node.all(root).stream()
                .filter(node -> node.isStorage() && layers.disksUnder(node).contains(node))
                .toList();
    }

    private @Nullable Disk diskUnder(Layers layers, Node node) {
        Set<Node> disks = layers.disksUnder(node);
        return disks.size() == 1 ? disk(layers, disks.iterator().next()) : null;
    }

    private Disk disk(Layers layers, Node node) {
        Disk disk = identity(layers, node);
        String serial = disk.serial();
        if (serial == null) {
            return disk;
        }
        List<String> warnings = new ArrayList<>(disk.warnings());
        for (Node other : diskNodes(layers)) {
            if (!other.equals(node) && serial.equals(identity(layers, other).serial())) {
                warnings.add(disk.device() + " and " + other.device() + " both give the serial " + serial
                        + ". Take each disk's serial from its label, and use --drive-id");
            }
        }
        return new Disk(
                disk.name(), disk.device(), serial, disk.model(), disk.size(), disk.sectorSize(), disk.bus(), warnings);
    }

    private Disk identity(Layers layers, Node node) {
        Tags udev = Tags.ofUdev(node);
        String version = node.medium() + " " + node.size() + " " + udev.get("ID_SERIAL_SHORT");
        Known<Disk> known = identities.get(node.name());
        if (known == null || !known.version().equals(version)) {
            known = new Known<>(version, DiskIdentity.of(node, udev, !layers.touchesSystem(node), sources));
            identities.put(node.name(), known);
        }
        return known.value();
    }
}
