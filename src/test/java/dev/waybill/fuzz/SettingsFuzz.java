package dev.waybill.fuzz;

import static dev.waybill.fuzz.Fuzzer.require;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waybill.format.FormatException;
import dev.waybill.format.manifest.BlobSettings;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A blob's metadata and properties files. */
final class SettingsFuzz implements Parser {
    @Override
    public List<byte[]> seeds() {
        String metadata = "<?xml version='1.0'?><Metadata><owner>Zoë &amp; &#x41;</owner><_n2/></Metadata>";
        String properties = "<?xml version='1.0' encoding='windows-1252'?><Properties>"
                + "<content-type>text/plain</content-type><Content-MD5>1B2M2Y8AsgTpgAmY7PhCfg==</Content-MD5>"
                + "<Cache-Control><![CDATA[max-age=5]]></Cache-Control></Properties>";
        return List.of(metadata.getBytes(UTF_8), metadata.getBytes(UTF_16LE), properties.getBytes(UTF_8));
    }

    @Override
    public boolean read(byte[] input) throws IOException {
        return read(BlobSettings.METADATA, input) || read(BlobSettings.PROPERTIES, input);
    }

    private static boolean read(BlobSettings kind, byte[] input) throws IOException {
        Map<String, String> settings;
        try {
            settings = kind.read(input);
        } catch (FormatException _) {
            return false;
        }
        require(settings.toString().chars().noneMatch(c -> c == '\r' || c == '\n'), "a value is one HTTP header");
        require(kind.read(kind.write(settings)).equals(settings), "what was read can be written again");
        return true;
    }
}
