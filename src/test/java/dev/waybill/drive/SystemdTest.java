package dev.waybill.drive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.waybill.testing.Tools;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SystemdTest {
    @ParameterizedTest
    @ValueSource(strings = {"", "@"})
    void reachesAPathAndAnAbstractSocket(String prefix, @TempDir Path folder) throws IOException {
        Tools.require("systemd-socket-activate");
        String address = prefix + folder.resolve("notify");
        Systemd systemd = new Systemd(Map.of("NOTIFY_SOCKET", address));
        assertThat(systemd.notify("READY=1")).isFalse();

        Process listener = Tools.command(
                        "systemd-socket-activate", "--datagram", "--listen", address, "sh", "-c", "dd count=1 <&3")
                .start();
        try {
            await().until(() -> systemd.status("copying é\nREADY=1"));
            assertThat(new String(listener.getInputStream().readAllBytes(), UTF_8))
                    .isEqualTo("STATUS=copying é READY=1");
        } finally {
            listener.destroy();
        }
    }

    @Test
    void feedsOnlyAWatchdogThatWatchesThisProcess() {
        assertThat(new Systemd(Map.of("WATCHDOG_USEC", "90000000")).watchdogInterval())
                .isEqualTo(Duration.ofSeconds(30));
        assertThat(new Systemd(Map.of("WATCHDOG_USEC", "90000000", "WATCHDOG_PID", "0")).watchdogInterval())
                .isNull();
        assertThat(new Systemd(Map.of()).watchdogInterval()).isNull();
    }
}
