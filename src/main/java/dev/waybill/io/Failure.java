package dev.waybill.io;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An error whose message is written for the user: the file, the cause and the remedy. */
public class Failure extends IOException {
    private static final long serialVersionUID = 1;

    /** Decides the exit code. */
    public enum Kind {
        DAMAGED,
        USAGE,
        REFUSED,
        IO,
        INTERRUPTED
    }

    private final Kind kind;

    public Failure(Kind kind, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.kind = kind;
    }

    /** Data is damaged, invalid or does not match. */
    public static Failure damaged(String message) {
        return new Failure(Kind.DAMAGED, message, null);
    }

    /** The arguments or the configuration are wrong. */
    public static Failure usage(String message) {
        return new Failure(Kind.USAGE, message, null);
    }

    /** Going on would be unsafe, and nothing was written. */
    public static Failure refused(String message) {
        return new Failure(Kind.REFUSED, message, null);
    }

    /** I/O or the network failed, and running again may get further. */
    public static Failure io(String message) {
        return new Failure(Kind.IO, message, null);
    }

    public Kind kind() {
        return kind;
    }
}
