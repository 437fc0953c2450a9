package dev.waybill.drive;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import oshi.SystemInfo;
import oshi.hardware.HWDiskStore;

/** Finds a disk's serial and model: from OSHI, else from sysfs, else from the drive. */
final class DiskIdentity {
    /** The sources that lie outside sysfs. */
    interface Sources {
        @Nullable
        String oshiSerial(Path device);

        Identify.@Nullable Answer ask(Path device);
    }

    static final class OfHost implements Sources {
        @Override
        public @Nullable String oshiSerial(Path device) {
            for (HWDiskStore store : new SystemInfo().getHardware().getDiskStores()) {
                if (store.getName().equals(device.toString())) {
                    return store.getSerial();
                }
            }
            return null;
        }

        @Override
        public Identify.@Nullable Answer ask(Path device) {
            return Identify.ask(device);
        }
    }

    private DiskIdentity() {}

    static Disk of(Node node, Tags udev, boolean mayOpen, Sources sources) {
        String bus = bus(node);
        boolean usb = bus.equals("usb");
        // The serial that udev calls short is a SAS disk's World Wide Name.
        String serial = clean(udev.get("ID_SCSI_SERIAL"));
        // OSHI takes long to load, and knows a serial only where udev does.
        if (serial == null && udev.get("ID_SERIAL_SHORT") != null) {
            serial = clean(sources.oshiSerial(node.device()));
        }
        serial = serial == null ? sysfsSerial(node, usb) : serial;
        String model = udev.get("ID_MODEL");
        model = model == null ? node.text("device/model") : model.strip();
        boolean fromBridge = usb && !"ata".equals(udev.get("ID_BUS"));
        // An ATA command can hang a memory stick or a card reader, and those call themselves removable.
        boolean answers = node.name().matches("sd[a-z]+|nvme.*") && !(usb && node.number("removable") == 1);
        Identify.Answer answer =
                (serial == null || fromBridge) && answers && mayOpen ? sources.ask(node.device()) : null;
        List<String> warnings = new ArrayList<>();
        if (answer != null) {
            serial = clean(answer.serial());
            model = answer.model();
        } else if (fromBridge && serial != null) {
            warnings.add("the serial " + serial + " may be the USB adapter's, since the disk did not give its own."
                    + " Compare it with the disk's label, and use --drive-id if they differ");
        }
        return new Disk(
                node.name(),
                node.device(),
                serial,
                model.isEmpty() ? null : model,
                node.size(),
                (int) node.number("queue/logical_block_size"),
                bus,
                warnings);
    }

    private static @Nullable String sysfsSerial(Node node, boolean usb) {
        byte[] page = KernelFiles.bytes(node.folder().resolve("device/vpd_pg80"));
        String serial = page.length > 4
                ? clean(new String(page, 4, Math.min(page[3] & 0xFF, page.length - 4), US_ASCII))
                : null;
        serial = serial == null ? clean(node.text("serial")) : serial;
        serial = serial == null ? clean(node.text("device/serial")) : serial;
        if (serial != null || !usb) {
            return serial;
        }
        // Only the nearest USB device counts: those above it are hubs.
        for (Path folder = node.folder(); folder != null; folder = folder.getParent()) {
            if (Files.exists(folder.resolve("idVendor"))) {
                return clean(KernelFiles.text(folder.resolve("serial")));
            }
        }
        return null;
    }

    private static String bus(Node node) {
        String path = node.root().relativize(node.folder()).toString();
        if (path.matches(".*/usb\\d+/.*")) {
            return "usb";
        }
        if (path.matches(".*/ata\\d+/.*") || node.text("device/vendor").equals("ATA")) {
            return "sata";
        }
        return switch (node.name().substring(0, 2)) {
            case "nv" -> "nvme";
            case "sd" -> "scsi";
            case "vd" -> "virtio";
            case "mm" -> "mmc";
            case "lo" -> "loop";
            default -> "other";
        };
    }

    /** A DriveId is the serial without blanks. */
    private static @Nullable String clean(@Nullable String serial) {
        String text = serial == null ? "" : serial.replaceAll("[\\s\\x00]", "");
        return text.matches("[!-~]+") && !text.matches("0+|(?i)unknown") ? text : null;
    }
}
