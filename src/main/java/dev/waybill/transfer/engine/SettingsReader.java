package dev.waybill.transfer.engine;

import dev.waybill.format.drivelog.Status;
import dev.waybill.format.manifest.BlobSettings;
import dev.waybill.format.manifest.HashedPath;
import dev.waybill.hash.Fingerprints;
import dev.waybill.hash.Md5;
import dev.waybill.io.Buffers;
import dev.waybill.io.OpenFile;
import dev.waybill.io.SystemFailure;
import dev.waybill.transfer.engine.BlobCheck.Settings;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads and checks metadata and properties files. One that many blobs share is read once. */
final class SettingsReader {
    private static final int MOST_RECENT = 8;

    private final TransferDrive drive;
    private final DriveFiles files;
    private final Fingerprints opened;
    private final Map<HashedPath, Settings> recent = new HashMap<>();

    /** The path of each file that is found is added to {@code opened}. */
    SettingsReader(TransferDrive drive, DriveFiles files, Fingerprints opened) {
        this.drive = drive;
        this.files = files;
        this.opened = opened;
    }

    @Nullable
    Settings read(@Nullable HashedPath path) throws IOException {
        Settings settings = path == null ? null : recent.get(path);
        if (path != null && settings == null) {
            if (recent.size() > MOST_RECENT) {
                recent.clear();
            }
            settings = readFromDrive(path);
            // One failed read must not condemn every blob that shares the file.
            if (settings.status() != Status.IO_FAILED) {
                recent.put(path, settings);
            }
        }
        return settings;
    }

    private Settings readFromDrive(HashedPath path) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            DriveFiles.Found<OpenFile> found = files.open(path.path());
            try (OpenFile file = found.file()) {
                opened.add(found.path());
                long size = file.size();
                if (size > BlobSettings.MAX_FILE_BYTES) {
                    return new Settings(Status.CORRUPTED, new byte[0], "is far too large, at " + size + " bytes");
                }
                MemorySegment memory = Buffers.allocate(arena, UncachedFile.window(0, size));
                byte[] content = new UncachedFile(file).read(memory, 0, size).toArray(ValueLayout.JAVA_BYTE);
                Md5 hash = Md5.of(content);
                String problem = "is damaged: its MD5 is " + hash + ", but the manifest says " + path.hash();
                return hash.equals(path.hash())
                        ? new Settings(Status.COMPLETED, content, "")
                        : new Settings(Status.CORRUPTED, new byte[0], problem);
            }
        } catch (SystemFailure failure) {
            drive.checkPresent(failure);
            String problem = failure.isMissing() ? "is not on the drive" : "is unusable: " + failure.reason();
            return new Settings(BlobCheck.statusOf(failure), new byte[0], problem);
        }
    }
}
