package dev.waybill.format.drivelog;

import dev.waybill.format.manifest.Blob;
import dev.waybill.format.manifest.Disposition;
import dev.waybill.format.manifest.HashedPath;
import dev.waybill.format.manifest.Header;
import dev.waybill.format.manifest.Range;
import dev.waybill.format.xml.XmlOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes a verbose DriveLog of version 2014-11-01, blob by blob. */
public final class DriveLogWriter {
    private final XmlOutput xml;

    public DriveLogWriter(OutputStream out, String driveId) throws IOException {
        xml = new XmlOutput(out);
        xml.start("DriveLog").attribute("Version", Header.VERSION).element("DriveId", driveId);
    }

    public void write(BlobLog log) throws IOException {
        Blob blob = log.entry().blob();
        xml.start("Blob")
                .attribute("Status", log.status())
                .element("BlobPath", log.blobPath())
                .element("FilePath", blob.filePath())
                .element("Snapshot", blob.snapshot())
                .element("Length", blob.length());
        if (log.disposition() != null) {
            Disposition disposition = Objects.requireNonNullElse(blob.disposition(), Disposition.RENAME);
            xml.start("ImportDisposition")
                    .attribute("Status", log.disposition())
                    .text(disposition.toString())
                    .end();
        }
        xml.start(blob.type().listElement());
        for (Range range : blob.ranges()) {
            xml.start(blob.type().rangeElement())
                    .attribute("Offset", range.offset())
                    .attribute("Length", range.length())
                    .attribute("Id", range.id())
                    .attribute("Hash", range.hash())
                    .attribute("Status", log.ranges().apply(range))
                    .end();
        }
        xml.end();
        writeFiles("Metadata", log.metadata(), log.entry().list().metadata(), blob.metadata());
        writeFiles("Properties", log.properties(), log.entry().list().properties(), blob.properties());
        xml.end();
    }

    /** Ends the document and flushes it. The stream stays open. */
    public void finish(Status drive) throws IOException {
        xml.element("Status", drive).end();
    }

    private void writeFiles(
            String element, @Nullable Status status, @Nullable HashedPath global, @Nullable HashedPath own)
            throws IOException {
        if (status != null) {
            xml.start(element).attribute("Status", status);
            writeFile("GlobalPath", global);
            writeFile("Path", own);
            xml.end();
        }
    }

    private void writeFile(String element, @Nullable HashedPath file) throws IOException {
        if (file != null) {
            xml.start(element).attribute("Hash", file.hash()).text(file.path()).end();
        }
    }
}
