package dev.waybill.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.testing.Data;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A tired admin's mistakes cost no file and no secret, and are answered with what to do. */
class SlipsTest {
    @TempDir
    Path temp;

    private Staging host;

    @BeforeEach
    void makeHost() throws IOException {
        host = new Staging(temp);
    }

    @Test
    void aLogReplacesOnlyALog() throws IOException {
        Data.write(host.source.resolve("a"), "a");
        host.prepare().expect(0);
        Path key = Data.write(temp.resolve("AZ-01.key"), "123456");

        assertThat(host.verify("--log", key).expect(3).all()).contains("not a DriveLog");
        assertThat(key).hasContent("123456");

        Path log = temp.resolve("AZ-01.xml");
        host.verify("--log", log).expect(0);
        host.verify("--log", log).expect(0);
        assertThat(host.run(
                                "repair",
                                "import",
                                host.drive,
                                "--copy-log",
                                log,
                                "--log",
                                log,
                                "--endpoint",
                                "http://127.0.0.1:1/acme")
                        .expect(3)
                        .all())
                .contains("is the copy log");
    }

    @Test
    void encodeWithSwappedArgumentsKeepsTheData() throws IOException {
        Path data = Data.write(temp.resolve("disk.img"), Data.random(1, 5000));
        Path message = temp.resolve("disk.xsm");
        host.run("structured", "encode", data, message).expect(0);
        host.run("structured", "encode", data, message).expect(0);

        host.run("structured", "encode", message, data).expect(3);

        assertThat(data).hasBinaryContent(Data.random(1, 5000));
    }

    @Test
    void aPastedSasIsNotRepeated() {
        String url = "https://acme.blob.core.windows.net/box?sv=2022-11-02&sig=c2VjcmV0%2Bc2VjcmV0%3D";

        assertThat(host.run("verify", url).expect(2).all())
                .doesNotContain("c2VjcmV0")
                .contains("consider it exposed");
        assertThat(host.verify("--sas", url).expect(2).all()).doesNotContain("c2VjcmV0");
    }

    @Test
    void aSourceThatGivesNothingIsWarnedOf() throws IOException {
        assertThat(host.prepare().expect(0).findings("empty-source")).hasSize(1);
        assertThat(host.verify().expect(1).all()).contains("Mount the drive");

        Path disk = Data.write(host.source.resolve("disk.img"), "a");
        assertThat(host.prepare("--include", "*.IMG").expect(0).findings("nothing-matches"))
                .hasSize(1);
        assertThat(host.prepare("--exclude", disk.toRealPath()).expect(0).all()).contains("write /disk.img");
    }

    @Test
    void aDrivesSizeFromItsLabelIsNotTakenForMore() {
        assertThat(host.run("download", "--drive-size", "4TB").expect(2).all()).contains("3.63T");
    }
}
