package dev.waybill.format.drivelog;

import dev.waybill.format.xml.XmlException;
import dev.waybill.format.xml.XmlInput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads every generation of the service's log. Successes are dropped as they are read. */
final class CopyLogParser {
    private static final Set<String> ARRIVED = Set.of("completed", "committed", "uncommitted");

    private final XmlInput xml;
    private final List<LoggedBlob> blobs = new ArrayList<>();
    private @Nullable String driveId;
    private @Nullable String status;
    private long errorsCounted;

    CopyLogParser(XmlInput xml) {
        this.xml = xml;
    }

    CopyLog parse() throws IOException {
        while (xml.nextChild()) {
            switch (name()) {
                case "drivelog" -> readDrive(true);
                case "copylog" -> readDrive(false);
                case "erroredentity" -> readEntity();
                case "file" ->
                    throw new XmlException(
                            xml.line(), "this is a verbose log, which names no failure. Give the CopyLog beside it");
                default ->
                    throw new XmlException(
                            xml.line(), "this is not a copy log: expected <DriveLog>, <ErroredEntity> or <CopyLog>");
            }
        }
        if (status == null) {
            throw new XmlException(xml.line(), "the log ends without the drive's <Status>. Fetch all of it again");
        }
        return new CopyLog(driveId, status, errorsCounted, List.copyOf(blobs));
    }

    private void readDrive(boolean hasSerial) throws IOException {
        while (xml.nextChild()) {
            switch (name()) {
                case "driveid" -> {
                    String id = xml.text().strip();
                    driveId = hasSerial && !id.isEmpty() ? id : null;
                }
                case "status" -> status = xml.text().strip();
                case "fileserrored" -> errorsCounted = number("FilesErrored", xml.text());
                case "blob" -> readBlob(LoggedBlob.Kind.FAILED);
                case "file" -> readBlob(LoggedBlob.Kind.AZURE_FILE);
                case "erroredentity" -> readEntity();
                default -> xml.skip();
            }
        }
    }

    private void readBlob(LoggedBlob.Kind kind) throws IOException {
        int line = xml.line();
        String word = statusAttribute();
        String path = "";
        String disposition = "";
        NavigableMap<Long, Long> ranges = new TreeMap<>();
        boolean settingsFailed = false;
        while (xml.nextChild()) {
            switch (name()) {
                case "blobpath", "filestoragepath" -> path = xml.exactText();
                case "blocklist", "pagerangelist" -> readRanges(ranges);
                case "importdisposition" -> {
                    disposition = statusAttribute();
                    xml.skip();
                }
                case "metadata", "properties" -> {
                    settingsFailed |= !hasArrived(statusAttribute());
                    xml.skip();
                }
                default -> xml.skip();
            }
        }
        boolean skipped = disposition.equalsIgnoreCase(Status.SKIPPED.toString());
        if (!hasArrived(word) || (!skipped && (settingsFailed || !ranges.isEmpty()))) {
            add(line, new LoggedBlob(kindOf(word, kind), path, word, disposition, ranges, settingsFailed));
        }
    }

    private void readRanges(Map<Long, Long> failed) throws IOException {
        while (xml.nextChild()) {
            if (!hasArrived(statusAttribute())) {
                failed.put(number("Offset", xml.attribute("Offset")), number("Length", xml.attribute("Length")));
            }
            xml.skip();
        }
    }

    private void readEntity() throws IOException {
        int line = xml.line();
        String path = Objects.requireNonNullElse(xml.attribute("Path"), "").replace('\\', '/');
        boolean isFile = "AzureFile".equalsIgnoreCase(xml.attribute("CloudFormat"));
        String category = "";
        String message = "";
        while (xml.nextChild()) {
            switch (name()) {
                case "category" -> category = xml.text().strip();
                case "errormessage" -> message = ": " + xml.text().strip();
                default -> xml.skip();
            }
        }
        LoggedBlob.Kind kind = kindOf(category, isFile ? LoggedBlob.Kind.AZURE_FILE : LoggedBlob.Kind.FAILED);
        add(line, new LoggedBlob(kind, path.replaceFirst("^/", ""), category + message, "", new TreeMap<>(), false));
    }

    private void add(int line, LoggedBlob blob) throws XmlException {
        if (blob.path().isEmpty()) {
            throw new XmlException(line, "this entry names no blob");
        }
        blobs.add(blob);
    }

    private String name() {
        return xml.name().toLowerCase(Locale.ROOT);
    }

    private String statusAttribute() {
        return Objects.requireNonNullElse(xml.attribute("Status"), "");
    }

    private long number(String what, @Nullable String text) throws XmlException {
        if (text == null || !text.strip().matches("[0-9]{1,18}")) {
            throw new XmlException(xml.line(), what + " is missing, or is not a whole number");
        }
        return Long.parseLong(text.strip());
    }

    private static boolean hasArrived(String status) {
        return ARRIVED.contains(status.toLowerCase(Locale.ROOT));
    }

    private static LoggedBlob.Kind kindOf(String status, LoggedBlob.Kind otherwise) {
        return status.toLowerCase(Locale.ROOT).endsWith("renamed") ? LoggedBlob.Kind.RENAMED : otherwise;
    }
}
