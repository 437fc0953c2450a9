package dev.waybill.format.drivelog;

/** The service's words for how a drive, a blob, a range, a file or a disposition ended. */
public enum Status {
    COMPLETED("Completed"),
    COMPLETED_WITH_WARNINGS("CompletedWithWarnings"),
    COMPLETED_WITH_ERRORS("CompletedWithErrors"),
    MANIFEST_NOT_FOUND("ManifestNotFound"),
    MANIFEST_FORMAT_INVALID("ManifestFormatInvalid"),
    MANIFEST_DRIVE_ID_MISMATCH("ManifestDriveIdMismatch"),
    FILE_NAME_INVALID("FileNameInvalid"),
    FILE_NOT_FOUND("FileNotFound"),
    FILE_ACCESS_DENIED("FileAccessDenied"),
    FILE_UNEXPECTED_END("FileUnexpectedEnd"),
    BLOB_REQUEST_FAILED("BlobRequestFailed"),
    BLOB_REQUEST_FORBIDDEN("BlobRequestForbidden"),
    BLOB_UNEXPECTED_CHANGE("BlobUnexpectedChange"),
    RENAME_FAILED("RenameFailed"),
    LEASE_PRESENT("LeasePresent"),
    XML_READ_FAILED("XmlReadFailed"),
    CORRUPTED("Corrupted"),
    IO_FAILED("IOFailed"),
    FAILED("Failed"),
    CANCELLED("Cancelled"),
    CREATED("Created"),
    RENAMED("Renamed"),
    SKIPPED("Skipped"),
    OVERWRITTEN("Overwritten");

    private final String text;

    Status(String text) {
        this.text = text;
    }

    /** The word in a log. */
    @Override
    public String toString() {
        return text;
    }
}
