package dev.waybill.transfer.engine;

import dev.waybill.format.manifest.Credential;
import dev.waybill.io.Failure;
import dev.waybill.io.TextFiles;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads secrets from files as people save them. No message here shows any of a file's content. */
public final class Secrets {
    private static final int MAX_BYTES = 64 * 1024;
    private static final String SYSTEMD_PREFIX = "credential:";

    private Secrets() {}

    /** The credential in whichever of the two files is given, or null for neither. */
    public static @Nullable Credential credential(@Nullable Path sasFile, @Nullable Path keyFile) throws Failure {
        if (sasFile != null && keyFile != null) {
            throw Failure.usage("give a SAS file or a key file, not both");
        }
        return sasFile != null ? sas(sasFile) : keyFile != null ? accountKey(keyFile) : null;
    }

    /** A secret file's text. {@code credential:NAME} is a credential that systemd has loaded. */
    public static String text(Path file) throws Failure {
        if (looksLikeASecret(file.toString())) {
            throw Failure.usage("a secret stands where the name of its file belongs. Put it in a file, and consider"
                    + " it exposed: other users can see a command line");
        }
        if (!isSystemdCredential(file)) {
            return TextFiles.read(file, MAX_BYTES);
        }
        String name = file.toString().substring(SYSTEMD_PREFIX.length());
        String folder = System.getenv("CREDENTIALS_DIRECTORY");
        if (folder == null) {
            throw Failure.usage(
                    file + ": systemd has loaded no credentials. Add LoadCredential=" + name + ":FILE to the unit");
        }
        return TextFiles.read(Path.of(folder, name), MAX_BYTES);
    }

    /** For a SAS, a key or a recovery password that was typed in place of a file's name, and must not be echoed. */
    public static boolean looksLikeASecret(String fileName) {
        return fileName.contains("sig=") || fileName.endsWith("==") || fileName.matches("[\\d -]{48,}");
    }

    /** A message without the SAS or account key that was pasted into an argument, and with a warning if there was one. */
    public static String hide(String message) {
        String hidden = message.replaceAll("(?<=sig=)[\\w%+/=]{8,}|[A-Za-z0-9+/]{86}==", "...");
        return hidden.equals(message)
                ? message
                : hidden
                        + ". An argument holds a secret: put it in a file for --sas-file or --key-file, and consider it exposed";
    }

    public static boolean isSystemdCredential(Path file) {
        return file.toString().startsWith(SYSTEMD_PREFIX);
    }

    /** Takes a bare token, {@code ?token}, {@code container?token}, a whole URL or a connection string. */
    private static Credential sas(Path file) throws Failure {
        String text = field(oneLine(file), "SharedAccessSignature").replace("&amp;", "&");
        int mark = text.indexOf('?');
        Credential.ContainerSas sas =
                new Credential.ContainerSas(container(text.substring(0, Math.max(0, mark))), text.substring(mark + 1));
        if (sas.field("sig") == null || text.chars().anyMatch(c -> c <= ' ' || c >= 0x7F)) {
            throw Failure.usage(file + " holds no SAS: expected a token such as sv=...&sp=...&sig=..., or a URL that"
                    + " ends in one. For an account key use --key-file");
        }
        return sas;
    }

    private static Credential accountKey(Path file) throws Failure {
        String key = field(oneLine(file), "AccountKey");
        try {
            if (Base64.getDecoder().decode(key).length > 0) {
                return new Credential.AccountKey(key);
            }
        } catch (IllegalArgumentException _) {
            // The decoder's message quotes the key.
        }
        throw Failure.usage(file + " holds no storage account key, which is Base64 text. For a SAS use --sas-file");
    }

    private static String container(String before) {
        int scheme = before.indexOf("://");
        List<String> parts =
                List.of(before.substring(scheme < 0 ? 0 : scheme + 3).split("/", -1));
        // An emulator's URL names the account in its path.
        boolean isEmulator = parts.getFirst().matches("(?i)(localhost|[\\d.]+|\\[.*])(:\\d+)?");
        int index = scheme >= 0 ? (isEmulator ? 2 : 1) : parts.getFirst().isEmpty() ? 1 : 0;
        return index < parts.size() ? parts.get(index).replace("%24", "$").toLowerCase(Locale.ROOT) : "";
    }

    /** The named field where the text is a connection string, and else the text. */
    private static String field(String text, String name) {
        for (String part : text.split(";", -1)) {
            if (part.strip().regionMatches(true, 0, name + "=", 0, name.length() + 1)) {
                return part.strip().substring(name.length() + 1);
            }
        }
        return text;
    }

    private static String oneLine(Path file) throws Failure {
        List<String> lines = text(file)
                .lines()
                .map(line ->
                        line.replaceAll("^[\\s\\u00A0\\u200B\"'\\u201C]+|[\\s\\u00A0\\u200B\\x1A\"'\\u201D]+$", ""))
                .filter(line -> !line.isEmpty())
                .toList();
        if (lines.size() != 1) {
            throw Failure.usage(file + (lines.isEmpty() ? " is empty" : " has several lines") + ". It must hold the"
                    + " secret alone, on one line");
        }
        return lines.getFirst();
    }
}
