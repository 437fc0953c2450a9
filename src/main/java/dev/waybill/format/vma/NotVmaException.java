package dev.waybill.format.vma;

import dev.waybill.format.FormatException;

/** The input is something else altogether, rather than a damaged archive. */
public final class NotVmaException extends FormatException {
    private static final long serialVersionUID = 1;

    NotVmaException(String message) {
        super(message);
    }
}
