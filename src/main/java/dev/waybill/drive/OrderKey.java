package dev.waybill.drive;

import dev.waybill.io.Failure;
import java.util.List;

/** The one place where a recovery password is meant to be written out: the data centre needs it to open the drive. */
public final class OrderKey {
    private OrderKey() {}

    /** The password in a key file's text, in the form that an order takes. */
    public static String of(String text, String source) throws Failure {
        List<String> passwords = RecoveryPassword.parse(text, source).stream()
                .map(RecoveryPassword::reveal)
                .distinct()
                .toList();
        if (passwords.size() > 1) {
            throw Failure.usage(source + " holds several passwords, and an order needs each drive's own. Prepare one"
                    + " drive at a time, each with a file that holds only its password");
        }
        return passwords.getFirst();
    }
}
