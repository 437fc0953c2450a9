package dev.waybill.hostile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.cli.Cli;
import dev.waybill.cli.Staging;
import dev.waybill.testing.Data;
import dev.waybill.testing.InMemory;
import dev.waybill.testing.RunningDaemon;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A name that would clear the screen, forge a line and turn the text around comes out as plain characters. */
class ControlCharactersTest {
    private static final String NAME = "evil\033[2J\u009b\007\r\nforged\u202e";
    private static final String IN_XML = "evil&#x9b;2J&#xd;&#xa;forged&#x202e;";
    private static final String IN_KEEP = "evil\\033[2J\u009b\\007\\015\\012forged\u202e";

    @TempDir(factory = InMemory.class)
    Path temp;

    @ParameterizedTest
    @ValueSource(strings = {"--state-dir", "--json --state-dir"})
    void noCommandPrintsThem(String options) throws Exception {
        Path source = Data.write(temp.resolve("source").resolve(NAME), "x").getParent();
        Files.createSymbolicLink(source.resolve(NAME + "link"), source);
        Path amar = Data.write(temp.resolve("a.amar"), Hostile.amar(NAME, "../" + NAME));
        Path vma = Data.write(temp.resolve("a.vma"), Hostile.vma(NAME, NAME));
        Path keep = Data.write(temp.resolve("keep"), ". 0123456789abcdef0123456789abcdef+1 0:1:" + IN_KEEP + "\n");
        Path drive = drive(temp.resolve("drive"));
        Path empty = Files.createDirectory(temp.resolve("empty"));
        Path out = temp.resolve("out");
        Path log = temp.resolve("log.xml");

        for (Object[] command : new Object[][] {
            {"prepare", source, "--to", empty, "--drive-id=D", "--container=box"},
            {"prepare", "amar:" + amar, "--to", empty, "--drive-id=D", "--container=box"},
            {"prepare", "vma:" + vma, "--to", empty, "--drive-id=D", "--container=box"},
            {"verify", drive, "--log", log},
            {"restore", drive, "--to", out},
            {"verify", temp.resolve(NAME)},
            {"verify", drive, "--" + NAME},
            {"vma", "list", vma},
            {"vma", "config", vma},
            {"vma", "extract", vma, out, "-v"},
            {"amar", "list", amar},
            {"amar", "extract", amar, "--to", out},
            {"amar", "create", temp.resolve("b.amar"), source},
            {"keep", "ls", keep},
            {"keep", "verify", keep, "--volume", empty},
            {"keep", "get", keep, "--volume", empty, "--to", out}
        }) {
            List<Object> arguments = new ArrayList<>(List.of(command));
            arguments.addAll(List.of(options.split(" ")));
            arguments.add(temp.resolve("state"));
            assertHarmless(Cli.run(arguments.toArray()).all(), arguments.subList(0, 2));
        }
        assertThat(Staging.texts(log, "BlobPath")).singleElement().asString().startsWith("box/evil");
    }

    @Test
    void theDaemonsLogAndReportsDoNotHoldThem() throws Exception {
        try (RunningDaemon daemon = new RunningDaemon(temp)) {
            drive(daemon.drop.resolve(NAME));
            daemon.configure("  - {name: receive, type: export, restore-to: \"out/{drive-id}\"}\n");
            daemon.start().awaitRun(1, "failed");

            assertHarmless(daemon.log(), "the log");
            assertHarmless(Cli.run("jobs", "list", "--state-dir", daemon.state).all(), "jobs list");
            assertHarmless(
                    Cli.run("jobs", "show", 1, "--state-dir", daemon.state).all(), "jobs show");
        }
    }

    private static Path drive(Path drive) throws IOException {
        Data.write(drive.resolve(NAME + "unlisted"), "x");
        Hostile.manifest(drive, IN_XML, Hostile.blob("box/" + IN_XML, IN_XML, "x".getBytes(UTF_8), ""));
        return drive;
    }

    private static void assertHarmless(String text, Object subject) {
        assertThat(text)
                .as("%s", subject)
                .contains("evil")
                .doesNotContain("\nforged", "internal error")
                .doesNotContainPattern("[\\x00-\\x08\\x0b-\\x1f\\x7f-\\x9f\\u202e]");
    }
}
