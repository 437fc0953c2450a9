package dev.waybill.drive;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A physical disk, or a loop device that stands for one.
 *
 * @param name the kernel's name, such as {@code sdb}
 * @param sectorSize the logical sector size
 * @param bus sata, usb, nvme, scsi, virtio, mmc, loop or other
 * @param warnings reasons to doubt the serial
 */
public record Disk(
        String name,
        Path device,
        @Nullable String serial,
        @Nullable String model,
        long size,
        int sectorSize,
        String bus,
        List<String> warnings) {
    public Disk {
        warnings = List.copyOf(warnings);
    }
}
