package dev.waybill.azure;

/** How content is checked between this host and the service. */
public enum ContentCheck {
    CRC64("CRC-64 (Structured Body)"),
    MD5("Content-MD5");

    private final String description;

    ContentCheck(String description) {
        this.description = description;
    }

    public String description() {
        return description;
    }

    /** The line that ends a transfer's report. */
    public String summary(long retries) {
        return "Checked on the way with " + description + (retries == 0 ? "" : "; requests repeated: " + retries);
    }
}
