package dev.waybill.format.xml;

import com.ctc.wstx.stax.WstxOutputFactory;
import java.io.IOException;
import java.io.OutputStream;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;
import org.jspecify.annotations.Nullable;

/** Writes UTF-8 XML with one element a line. Text that XML cannot hold is an error, never dropped. */
public final class XmlOutput {
    private static final char[] INDENT = ("\n" + " ".repeat(2 * XmlInput.MAX_DEPTH)).toCharArray();

    private final XMLStreamWriter writer;
    private int depth;
    private boolean hasChildren;

    public XmlOutput(OutputStream out) throws IOException {
        try {
            writer = new WstxOutputFactory().createXMLStreamWriter(out, "UTF-8");
            writer.writeStartDocument("UTF-8", "1.0");
        } catch (XMLStreamException failure) {
            throw translate(failure);
        }
    }

    public XmlOutput start(String name) throws IOException {
        try {
            writer.writeCharacters(INDENT, 0, 1 + 2 * depth++);
            writer.writeStartElement(name);
        } catch (XMLStreamException failure) {
            throw translate(failure);
        }
        hasChildren = false;
        return this;
    }

    /** Adds an attribute to the element just started, unless its value is null. */
    public XmlOutput attribute(String name, @Nullable Object value) throws IOException {
        try {
            if (value != null) {
                writer.writeAttribute(name, value.toString());
            }
        } catch (XMLStreamException failure) {
            throw translate(failure);
        }
        return this;
    }

    public XmlOutput text(String text) throws IOException {
        try {
            writer.writeCharacters(text);
        } catch (XMLStreamException failure) {
            throw translate(failure);
        }
        return this;
    }

    public XmlOutput end() throws IOException {
        try {
            depth--;
            if (hasChildren) {
                writer.writeCharacters(INDENT, 0, 1 + 2 * depth);
            }
            writer.writeEndElement();
            if (depth == 0) {
                writer.writeCharacters(INDENT, 0, 1);
                writer.flush();
            }
        } catch (XMLStreamException failure) {
            throw translate(failure);
        }
        hasChildren = true;
        return this;
    }

    /** Writes an element that holds only text, unless its value is null. */
    public XmlOutput element(String name, @Nullable Object value) throws IOException {
        return value == null ? this : start(name).text(value.toString()).end();
    }

    private static IOException translate(XMLStreamException failure) {
        return failure.getCause() instanceof IOException cause ? cause : new IOException(failure.getMessage(), failure);
    }
}
