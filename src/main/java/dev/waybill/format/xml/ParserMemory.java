package dev.waybill.format.xml;

import dev.waybill.format.FormatException;
import java.io.IOException;
import java.io.Reader;
import java.util.HashSet;
import java.util.Set;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/**
 * The parser's input, which bounds what the parser's own limits do not: it would hold a name, an instruction or a
 * declaration of any length, and it remembers every name that it has met.
 */
final class ParserMemory extends Reader {
    private static final int MAX_PIECE = 4 * XmlInput.MAX_TEXT;
    private static final int MAX_NAMES = 64 * 1024;

    private final Reader text;
    private final Set<String> names = new HashSet<>();
    private long nameCharacters;
    private long sinceEvent;

    ParserMemory(Reader text) {
        this.text = text;
    }

    /** Notes the event that the parser has just reached. */
    void passed(XMLStreamReader parser) throws XmlException {
        sinceEvent = 0;
        if (parser.isStartElement()) {
            note(parser.getLocalName());
            for (int i = 0; i < parser.getAttributeCount(); i++) {
                note(parser.getAttributeLocalName(i));
            }
            for (int i = 0; i < parser.getNamespaceCount(); i++) {
                note(parser.getNamespacePrefix(i));
            }
        } else if (parser.getEventType() == XMLStreamConstants.PROCESSING_INSTRUCTION) {
            note(parser.getPITarget());
        }
        if (nameCharacters > MAX_NAMES) {
            throw new XmlException(
                    parser.getLocation().getLineNumber(),
                    "the different names of its tags have more than " + MAX_NAMES + " characters together");
        }
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        int count = text.read(buffer, offset, length);
        sinceEvent += count;
        if (sinceEvent > MAX_PIECE) {
            throw new FormatException("a tag, a declaration or a gap is longer than " + MAX_PIECE + " characters");
        }
        // The parser refuses these two only as references, and they could not be written out again.
        for (int i = 0; i < count; i++) {
            if (buffer[offset + i] >= 0xFFFE) {
                throw new FormatException("the text holds U+FFFE or U+FFFF, which XML does not allow");
            }
        }
        return count;
    }

    @Override
    public void close() throws IOException {
        text.close();
    }

    private void note(@Nullable String name) {
        if (name != null && names.add(name)) {
            nameCharacters += name.length();
        }
    }
}
