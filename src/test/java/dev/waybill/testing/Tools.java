package dev.waybill.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;

/** Other programs, as tests need them. What is missing skips the test, and under CI fails it. */
public final class Tools {
    private Tools() {}

    public record Output(int exit, String text) {}

    public static void require(String... programs) {
        for (String program : programs) {
            requireThat(
                    Arrays.stream(System.getenv("PATH").split(":"))
                            .anyMatch(folder -> Files.isExecutable(Path.of(folder, program))),
                    program + " is not installed; bin/test installs it when run as root");
        }
    }

    public static void requireRoot() {
        requireThat("root".equals(System.getProperty("user.name")), "loop devices and mounts need root");
    }

    public static void requireThat(boolean present, String reason) {
        if (!present && !System.getenv().getOrDefault("CI", "").isEmpty()) {
            fail(reason);
        } else if (!present) {
            skip(reason);
        }
    }

    static void skip(String reason) {
        System.err.println("Skipped: " + reason);
        abort(reason);
    }

    /** Runs a program that must succeed, and returns what it printed. */
    public static String run(Object... command) {
        Output output = attempt(command(command));
        assertThat(output.exit())
                .as("%s printed:%n%s", Arrays.toString(command), output.text())
                .isZero();
        return output.text();
    }

    public static ProcessBuilder command(Object... command) {
        return new ProcessBuilder(Arrays.stream(command).map(String::valueOf).toList());
    }

    /** Runs a program for at most three minutes. */
    public static Output attempt(ProcessBuilder builder) {
        try {
            File log = File.createTempFile("waybill-tool", ".log");
            try {
                Process process =
                        builder.redirectErrorStream(true).redirectOutput(log).start();
                process.getOutputStream().close();
                if (!process.waitFor(3, TimeUnit.MINUTES)) {
                    process.destroyForcibly();
                    fail(builder.command() + " did not end");
                }
                return new Output(process.exitValue(), new String(Files.readAllBytes(log.toPath()), UTF_8));
            } finally {
                Files.delete(log.toPath());
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } catch (InterruptedException interrupt) {
            throw new IllegalStateException(interrupt);
        }
    }
}
