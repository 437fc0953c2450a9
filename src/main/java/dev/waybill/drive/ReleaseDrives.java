package dev.waybill.drive;

import dev.waybill.io.Errors;
import java.io.IOException;
import java.nio.file.Path;

/** What the service runs after the daemon has ended, however it ended: unmounts and locks the drives in one folder. */
final class ReleaseDrives {
    private ReleaseDrives() {}

    public static void main(String[] args) {
        try {
            Mount.cleanUp(Path.of(args[0]));
        } catch (IOException failure) {
            System.err.println("waybill: " + Errors.message(failure));
            System.exit(4);
        }
    }
}
