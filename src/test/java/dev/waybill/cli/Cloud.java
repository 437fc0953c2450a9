package dev.waybill.cli;

import com.azure.core.util.BinaryData;
import com.azure.storage.blob.BlobContainerClient;
import com.azure.storage.blob.models.BlobItem;
import dev.waybill.testing.Azurite;
import dev.waybill.testing.Data;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A drive, a container of its own in Azurite, and the commands between them. */
final class Cloud {
    final Azurite azurite = Azurite.shared();
    final Staging staging;
    final BlobContainerClient container = azurite.newContainer();
    final String name = container.getBlobContainerName();
    final Path temp;
    final Path key;
    String endpoint = azurite.endpoint();

    Cloud(Path temp) throws IOException {
        this.temp = temp;
        this.staging = new Staging(temp);
        this.key = Data.write(temp.resolve("account.key"), Azurite.KEY);
    }

    byte[] file(String path, int size) throws IOException {
        byte[] content = Data.random(path.hashCode(), size);
        Data.write(staging.source.resolve(path), content);
        return content;
    }

    /** A sparse image of 9 MiB, with 4 KiB of data at 0, 4 and 8 MiB. */
    byte[] disk(String path) throws IOException {
        Path file = Data.sparse(staging.source.resolve(path), 9 * Data.MIB);
        for (int part = 0; part < 3; part++) {
            Data.writeAt(file, part * 4L * Data.MIB, Data.random(path.hashCode() + part, 4096));
        }
        return Files.readAllBytes(file);
    }

    void prepare(Object... more) {
        staging.run(join(more, "prepare", staging.source, "--to", staging.drive, "--drive-id=D1", "--container", name))
                .expect(0);
    }

    Cli.Result upload(Object... more) {
        return run(join(more, "upload", staging.drive));
    }

    /** Any command that needs the account. */
    Cli.Result run(Object... arguments) {
        return staging.run(withAccount(arguments));
    }

    Object[] withAccount(Object... arguments) {
        return join(new Object[] {"--endpoint", endpoint, "--key-file", key}, arguments);
    }

    Path onDrive(String path) {
        return staging.drive.resolve(name).resolve(path);
    }

    void put(String blob, String text) {
        container.getBlobClient(blob).upload(BinaryData.fromString(text), true);
    }

    byte[] content(String blob) {
        return azurite.content(name, blob);
    }

    List<String> blobs() {
        return container.listBlobs().stream().map(BlobItem::getName).toList();
    }

    static long count(Cli.Result result, String type, String key) {
        return result.json(type).getFirst().required(key).asLong();
    }

    static Object[] join(Object[] more, Object... first) {
        return Stream.concat(Arrays.stream(first), Arrays.stream(more)).toArray();
    }
}
