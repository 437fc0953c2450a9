package dev.waybill.testing;

import static org.awaitility.Awaitility.await;

import com.azure.core.http.jdk.httpclient.JdkHttpClientBuilder;
import com.azure.core.util.Configuration;
import com.azure.storage.blob.BlobContainerClient;
import com.azure.storage.blob.BlobServiceClient;
import com.azure.storage.blob.BlobServiceClientBuilder;
import com.azure.storage.blob.BlobServiceVersion;
import com.azure.storage.blob.sas.BlobContainerSasPermission;
import com.azure.storage.blob.sas.BlobServiceSasSignatureValues;
import com.azure.storage.common.StorageSharedKeyCredential;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.util.Base64;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Microsoft's emulator of the Blob service, on loopback. It has no Structured Body; {@link FaultyProxy} adds that. */
public final class Azurite {
    public static final String ACCOUNT = "waybilltest";
    public static final String KEY = Base64.getEncoder().encodeToString(Data.random(6, 64));

    private static final Path SCRIPT = Path.of("target/tools/node_modules/azurite/dist/src/blob/main.js");
    private static final Pattern LISTENING = Pattern.compile("listens on http://127\\.0\\.0\\.1:(\\d+)\\s");
    private static Azurite shared;

    private final int port;
    private final BlobServiceClient sdk;
    private final AtomicInteger containers = new AtomicInteger();

    private Azurite(int port) {
        this.port = port;
        this.sdk = new BlobServiceClientBuilder()
                .endpoint(endpoint())
                .credential(new StorageSharedKeyCredential(ACCOUNT, KEY))
                .serviceVersion(BlobServiceVersion.V2025_11_05)
                .httpClient(new JdkHttpClientBuilder()
                        .configuration(Configuration.NONE)
                        .build())
                .buildClient();
    }

    /** The one instance of this JVM, which stops with it. Tests keep apart by using containers of their own. */
    public static synchronized Azurite shared() {
        if (shared == null) {
            Tools.require("node");
            Tools.requireThat(Files.exists(SCRIPT), "Azurite is not installed; bin/test installs it when run as root");
            try {
                shared = new Azurite(start());
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        }
        return shared;
    }

    public int port() {
        return port;
    }

    public String endpoint() {
        return "http://127.0.0.1:" + port + "/" + ACCOUNT;
    }

    /** The plain SDK, for setting blobs up and for checking them without Waybill's code. */
    public BlobServiceClient sdk() {
        return sdk;
    }

    /** A name that no container has yet. */
    public String newContainerName() {
        return "test-%04d".formatted(containers.incrementAndGet());
    }

    public BlobContainerClient newContainer() {
        return sdk.createBlobContainer(newContainerName());
    }

    /** A token for one container, with permissions such as {@code rwd} or {@code rl}. */
    public String containerSas(String container, String permissions) {
        return sdk.getBlobContainerClient(container)
                .generateSas(new BlobServiceSasSignatureValues(
                        OffsetDateTime.now().plusDays(1), BlobContainerSasPermission.parse(permissions)));
    }

    public byte[] content(String container, String blob) {
        return sdk.getBlobContainerClient(container)
                .getBlobClient(blob)
                .downloadContent()
                .toBytes();
    }

    private static int start() throws IOException {
        Path folder = Files.createTempDirectory("waybill-azurite");
        Path log = folder.resolve("output");
        ProcessBuilder builder = Tools.command(
                "node",
                SCRIPT.toAbsolutePath(),
                "--blobHost=127.0.0.1",
                "--blobPort=0",
                "--location=" + folder,
                "--disableTelemetry",
                "--silent",
                "--skipApiVersionCheck");
        builder.environment().put("AZURITE_ACCOUNTS", ACCOUNT + ":" + KEY);
        Process process = builder.directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            process.destroyForcibly().onExit().join();
            TempFolders.delete(folder);
        }));
        await().atMost(Duration.ofMinutes(2))
                .until(() -> !process.isAlive()
                        || LISTENING.matcher(Files.readString(log)).find());
        Matcher listening = LISTENING.matcher(Files.readString(log));
        if (!listening.find()) {
            throw new IOException("Azurite did not start: " + Files.readString(log));
        }
        return Integer.parseInt(listening.group(1));
    }
}
