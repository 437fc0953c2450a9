package dev.waybill.format.manifest;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What lets the service write to the storage account. Its {@code toString} never shows the secret. */
public sealed interface Credential {
    /** A storage account's key, in Base64. */
    record AccountKey(String key) implements Credential {
        @Override
        public String toString() {
            return "StorageAccountKey";
        }
    }

    /**
     * A shared access signature.
     *
     * @param container empty where the token came without one
     * @param token the query string, without its {@code ?}
     */
    record ContainerSas(String container, String token) implements Credential {
        /** Splits a manifest's {@code container?token}. */
        static ContainerSas parse(String text) {
            int mark = text.indexOf('?');
            return new ContainerSas(text.substring(0, Math.max(0, mark)), text.substring(mark + 1));
        }

        /** One field of the token, such as {@code sp} or {@code se}. */
        public @Nullable String field(String name) {
            for (String pair : token.split("&", -1)) {
                if (pair.toLowerCase(Locale.ROOT).startsWith(name + "=")) {
                    String value = pair.substring(name.length() + 1);
                    try {
                        return URLDecoder.decode(value.replace("+", "%2B"), StandardCharsets.UTF_8);
                    } catch (IllegalArgumentException _) {
                        return value;
                    }
                }
            }
            return null;
        }

        @Override
        public String toString() {
            return "ContainerSas for " + container;
        }
    }
}
