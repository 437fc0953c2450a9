package dev.waybill.drive.block;

import dev.waybill.io.FileInfo;
import dev.waybill.io.FileInfo.DeviceNumber;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What lies on what, according to sysfs. It opens no device. */
final class BlockGraph {
    private static final int MAX_LOOPS = 16;

    private final Path sys;

    /** A block device, or with an inode a file on that device. */
    record Place(DeviceNumber device, long inode) {
        private static final long WHOLE = -1;

        static Place of(DeviceNumber device) {
            return new Place(device, WHOLE);
        }

        static Place of(FileInfo info) {
            return info.type() == FileInfo.Type.BLOCK_DEVICE ? of(info.node()) : new Place(info.device(), info.inode());
        }

        boolean isDevice() {
            return inode == WHOLE;
        }
    }

    BlockGraph(Path sys) {
        this.sys = sys;
    }

    static DeviceNumber parse(String number) {
        int colon = number.indexOf(':');
        return new DeviceNumber(
                Integer.parseInt(number.substring(0, colon)), Integer.parseInt(number.substring(colon + 1)));
    }

    /** What a path leads to, or null where that cannot be found out. */
    static @Nullable FileInfo examine(String path) {
        try {
            return path.startsWith("/") ? FileInfo.find(Path.of(path)) : null;
        } catch (IOException | InvalidPathException _) {
            return null;
        }
    }

    /** An attribute of a device, or the empty string. */
    String attribute(DeviceNumber device, String name) {
        try {
            return Files.readString(folder(device).resolve(name)).strip();
        } catch (IOException _) {
            return "";
        }
    }

    /** The kernel's name, such as {@code sdb1}. */
    String name(DeviceNumber device) throws IOException {
        return String.valueOf(folder(device).toRealPath().getFileName());
    }

    /** The disk of a partition, or else the device itself. */
    DeviceNumber wholeDisk(DeviceNumber device) {
        return attribute(device, "partition").isEmpty() ? device : parse(attribute(device, "../dev"));
    }

    List<DeviceNumber> all() throws IOException {
        return list(sys.resolve("dev/block")).stream().map(BlockGraph::parse).toList();
    }

    /** The names of the devices that are built on this one. */
    List<String> holders(DeviceNumber device) throws IOException {
        return list(folder(device).resolve("holders"));
    }

    /** What a loop device shows. */
    @Nullable
    Place backing(DeviceNumber device) {
        FileInfo file = examine(attribute(device, "loop/backing_file"));
        return file == null ? null : Place.of(file);
    }

    /** Whether writing one of the two could change the other. */
    boolean overlap(Place first, Place second) throws IOException {
        return endangers(first, second) || endangers(second, first);
    }

    /** Whether the other place is the target, lies on it, or is the disk that the target is a partition of. */
    boolean endangers(Place target, Place other) throws IOException {
        Set<Place> beneath = new HashSet<>();
        collectBeneath(other, beneath);
        Place disk = target.isDevice() ? Place.of(wholeDisk(target.device())) : target;
        return beneath.contains(resolve(target)) || resolve(disk).equals(resolve(other));
    }

    /** Looks through loop devices, since two of them can show one file. */
    Place resolve(Place place) {
        Place resolved = place;
        for (int depth = 0; depth < MAX_LOOPS && resolved.isDevice(); depth++) {
            Place backing = backing(resolved.device());
            if (backing == null) {
                break;
            }
            resolved = backing;
        }
        return resolved;
    }

    private void collectBeneath(Place start, Set<Place> found) throws IOException {
        Place place = resolve(start);
        if (!found.add(place)) {
            return;
        }
        collectBeneath(Place.of(place.isDevice() ? wholeDisk(place.device()) : place.device()), found);
        if (place.isDevice()) {
            for (String slave : list(folder(place.device()).resolve("slaves"))) {
                String number = attribute(place.device(), "slaves/" + slave + "/dev");
                if (!number.isEmpty()) {
                    collectBeneath(Place.of(parse(number)), found);
                }
            }
        }
    }

    private Path folder(DeviceNumber device) {
        return sys.resolve("dev/block").resolve(device.toString());
    }

    /** The names in a folder of the kernel's, which is empty where it is absent. */
    static List<String> list(Path folder) throws IOException {
        List<String> names = new ArrayList<>();
        try (Stream<Path> entries = Files.list(folder)) {
            entries.forEach(entry -> names.add(String.valueOf(entry.getFileName())));
        } catch (UncheckedIOException | IOException failure) {
            if (Files.isDirectory(folder)) {
                throw new IOException(folder + ": cannot be listed", failure);
            }
        }
        names.sort(null);
        return names;
    }
}
