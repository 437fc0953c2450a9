package dev.waybill.testing;

import java.nio.file.Files;
import java.nio.file.Path;

/** Where the sample files are. */
public final class Samples {
    private Samples() {}

    /** A file that a reference tool made from generated content, such as {@code vma/one-disk.vma}. */
    public static Path own(String name) {
        return Path.of("src/test/resources/samples", name).toAbsolutePath();
    }

    /** Someone else's file. These are not ours to ship, so the test is skipped where they are absent. */
    public static Path thirdParty(String name) {
        String folder = System.getenv().getOrDefault("WAYBILL_PUBLIC_SAMPLES", "../shared/samples/public");
        Path path = Path.of(folder, name).toAbsolutePath().normalize();
        if (!Files.exists(path)) {
            Tools.skip("the third-party sample " + name + " is absent; WAYBILL_PUBLIC_SAMPLES names their folder");
        }
        return path;
    }
}
