package dev.waybill.config;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.fuzz.Parser;
import dev.waybill.io.Failure;
import dev.waybill.io.TextFiles;
import java.nio.file.Path;
import java.util.List;

/** The fuzz target of the configuration. */
public final class ConfigFuzz implements Parser {
    private static final String IMPORT = """
            state-dir: /var/lib/waybill
            settle: 10s
            scan: {schedule: every 30s, mount-roots: [/media]}
            http: "[::1]:8742"
            jobs:
              - &first
                name: ship
                type: import
                drives: {label: "AZ-[0-9]{a,b}*", serials: [S1]}
                limit-rate: 1.5M
                sources:
                  - {path: /srv/a, container: box/2026, exclude: ["**/*.tmp"], pack-small-files: 64K}
                  - {path: "vma:/srv/b.vma", container: vms, disposition: overwrite}
                sas-file: /etc/a.sas
              - {<<: *first, name: again, schedule: "0 0 2 ? * SUN"}
            """;
    private static final String OTHERS = """
            http: off
            parallel-runs: 3
            jobs:
              - {name: receive, type: export, restore-to: "/srv/{drive-id}", unpack: true}
              - {name: web, type: restore-vm, archives: "vzdump-*", devices: {drive-scsi0: /dev/vg0/web}}
              - {name: scrub, type: verify, schedule: "*/5 2-4 1,15 * *", on-failure: [/bin/notify], hook-timeout: 1m}
              - {name: send, type: upload, endpoint: "http://127.0.0.1:10000/account", key-file: k}
            """;

    @Override
    public List<byte[]> seeds() {
        return List.of(IMPORT.getBytes(UTF_8), OTHERS.getBytes(UTF_8), OTHERS.getBytes(UTF_16));
    }

    @Override
    public boolean read(byte[] input) {
        try {
            ConfigReader.parse(TextFiles.decode(input, "w.yaml"), Path.of("/etc/w.yaml"), Path.of("/state"), false);
            return true;
        } catch (Failure _) {
            return false;
        }
    }
}
