package dev.waybill.format.keep;

import dev.waybill.format.FormatException;

/**
 * A valid manifest.
 *
 * @param portableDataHash of the text as it stands, less its hints, which is how an Arvados server computes it
 */
public record KeepManifest(KeepCollection collection, String portableDataHash) {
    /** The default limit of an Arvados server. */
    public static final int MAX_BYTES = 128 << 20;

    /** An error names the line and the token of the first fault. */
    public static KeepManifest parse(String text) throws FormatException {
        return new ManifestParser(text).parse();
    }
}
