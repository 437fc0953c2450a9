package dev.waybill.transfer.engine;

import dev.waybill.drive.Disk;
import dev.waybill.drive.DiskImage;
import dev.waybill.drive.Drives;
import dev.waybill.drive.Mount;
import dev.waybill.drive.Volume;
import dev.waybill.io.Closer;
import dev.waybill.io.Failure;
import dev.waybill.io.FileInfo;
import dev.waybill.transfer.Finding;
import dev.waybill.transfer.Run;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns what a user named as a drive into a folder: a block device or a disk image is unlocked and mounted. */
public final class Attachment {
    private Attachment() {}

    /**
     * Returns the folder. What is mounted here is unmounted by the closer.
     *
     * @param mounts the folder below which to mount
     * @param keyFile holds BitLocker recovery passwords
     */
    public static Path attach(Path named, boolean readOnly, @Nullable Path keyFile, Path mounts, Closer closer, Run run)
            throws IOException {
        FileInfo info = FileInfo.find(named);
        Volume volume;
        if (info != null && info.type() == FileInfo.Type.BLOCK_DEVICE) {
            volume = volumeOn(named);
        } else if (info != null && info.type() == FileInfo.Type.FILE && readOnly && DiskImage.isImage(named)) {
            volume = closer.add(DiskImage.attach(named)).volume();
        } else {
            return named;
        }
        Path mountPoint = volume.mountPoint();
        if (mountPoint != null) {
            return mountPoint;
        }
        return mount(volume, readOnly, keyFile, mounts, closer, run).folder();
    }

    public static Mount mount(
            Volume volume, boolean readOnly, @Nullable Path keyFile, Path mounts, Closer closer, Run run)
            throws IOException {
        List<String> passwords = keyFile == null || !volume.bitLocker() ? List.of() : List.of(Secrets.text(keyFile));
        Path folder = mounts.resolve(String.valueOf(volume.device().getFileName()));
        Mount mount = closer.add(Mount.open(volume, folder, readOnly, passwords));
        for (String warning : mount.warnings()) {
            run.report(Finding.warning("unclean-volume", volume.device().toString(), warning));
        }
        return mount;
    }

    /** The volume itself, or a whole disk's first data volume. */
    private static Volume volumeOn(Path named) throws IOException {
        Path device = named.toRealPath();
        for (Volume volume : Drives.ofHost().volumes()) {
            Disk disk = volume.disk();
            boolean isOfDisk = disk != null && disk.device().equals(device) && volume.firstDataVolume();
            if (isOfDisk || volume.device().equals(device)) {
                return volume;
            }
        }
        throw Failure.usage(named + " holds no data volume. 'waybill drives' lists those that there are");
    }
}
