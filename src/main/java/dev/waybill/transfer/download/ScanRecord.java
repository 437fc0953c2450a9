package dev.waybill.transfer.download;

import dev.waybill.io.DurableFile;
import dev.waybill.io.Folder;
import dev.waybill.io.Json;
import dev.waybill.io.OpenFile;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.UUID;

/** The blobs of a scan, in order, in a nameless file. Each is found again by its position. */
final class ScanRecord implements Closeable {
    private final OpenFile file;
    private long end;

    /** A blob, and the position of the one after it. */
    record Found(ListedBlob blob, long next) {}

    ScanRecord(Path stateDir) throws IOException {
        try (Folder folder = Folder.create(stateDir)) {
            String name = "listing-" + UUID.randomUUID();
            file = folder.createFile(name, DurableFile.OWNER_ONLY);
            folder.delete(name);
        }
    }

    long add(ListedBlob blob) throws IOException {
        byte[] json = Json.MAPPER.writeValueAsBytes(blob);
        byte[] entry = ByteBuffer.allocate(Integer.BYTES + json.length)
                .putInt(json.length)
                .put(json)
                .array();
        long position = end;
        file.write(MemorySegment.ofArray(entry), position);
        end += entry.length;
        return position;
    }

    long end() {
        return end;
    }

    Found get(long position) throws IOException {
        byte[] length = new byte[Integer.BYTES];
        file.read(MemorySegment.ofArray(length), position);
        byte[] json = new byte[ByteBuffer.wrap(length).getInt()];
        file.read(MemorySegment.ofArray(json), position + length.length);
        return new Found(Json.MAPPER.readValue(json, ListedBlob.class), position + length.length + json.length);
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
