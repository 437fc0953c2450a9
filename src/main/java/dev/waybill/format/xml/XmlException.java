package dev.waybill.format.xml;

import dev.waybill.format.FormatException;

/** A fault in an XML file, with its line. */
public final class XmlException extends FormatException {
    private static final long serialVersionUID = 1;

    private final int line;
    private final String reason;

    public XmlException(int line, String reason) {
        super("line " + line + ": " + reason);
        this.line = line;
        this.reason = reason;
    }

    public int line() {
        return line;
    }

    public String reason() {
        return reason;
    }
}
