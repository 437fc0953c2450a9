package dev.waybill.drive;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reaches, in the system test's guest, the paths that no command takes there: udev already knows every serial. */
final class GuestDriver {
    private GuestDriver() {}

    public static void main(String[] args) throws IOException {
        switch (args[0]) {
            case "ask" -> {
                for (String device : List.of(args).subList(1, args.length)) {
                    System.out.println(Identify.ask(Path.of(device)));
                }
            }
            case "write" -> write(Path.of(args[1]), Path.of(args[2]));
            default -> throw new IllegalArgumentException(args[0]);
        }
    }

    /** Unlocks a volume, writes to it, and leaves it mounted as a killed daemon would. */
    private static void write(Path device, Path keys) throws IOException {
        Volume volume = Drives.ofHost().unmounted(Node.ofDevice(Path.of("/"), device));
        Mount mount = Mount.open(volume, Path.of("/run/waybill/mnt/driver"), false, Files.readAllLines(keys));
        Files.writeString(mount.folder().resolve("proof"), "written");
        System.out.println(Drives.ofHost().volumeAt(mount.folder()));
        System.out.println("obstacle to a read-back: " + Drives.ofHost().bypassLowerCaches(mount.folder()));
        System.out.println(Files.readString(Path.of("/proc/self/mounts")));
    }
}
