package dev.waybill.format.manifest;

import org.jspecify.annotations.Nullable;

/** What an import does where the blob exists already. */
public enum Disposition {
    RENAME("rename"),
    OVERWRITE("overwrite"),
    NO_OVERWRITE("no-overwrite");

    private final String text;

    Disposition(String text) {
        this.text = text;
    }

    /** Ignores letter case. Returns null for an unknown word. */
    public static @Nullable Disposition parse(String text) {
        for (Disposition disposition : values()) {
            if (disposition.text.equalsIgnoreCase(text)) {
                return disposition;
            }
        }
        return null;
    }

    /** The word in a manifest. */
    @Override
    public String toString() {
        return text;
    }
}
