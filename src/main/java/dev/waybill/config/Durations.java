package dev.waybill.config;

import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as people type them. */
final class Durations {
    private static final String PART =
            "(\\d{1,6}(?:\\.\\d{1,3})?) ?(ms|s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:ours?)?|d(?:ays?)?) ?";

    private Durations() {}

    /** Takes {@code 10s}, {@code 5 min} or {@code 1h30m}. A bare number would leave its unit to a guess. */
    static Duration parse(String typed) {
        String text = typed.strip().toLowerCase(Locale.ROOT);
        if (!text.equals("0") && !text.matches("(?:" + PART + "){1,4}")) {
            throw new IllegalArgumentException("'" + typed.strip() + "' is not a time. Write 10s, 5m, 2h or 1d");
        }
        double millis = 0;
        for (Matcher part = Pattern.compile(PART).matcher(text); part.find(); ) {
            long unit = switch (part.group(2).charAt(0)) {
                case 's' -> 1000;
                case 'm' -> part.group(2).equals("ms") ? 1 : 60_000;
                case 'h' -> 3_600_000;
                default -> 86_400_000;
            };
            millis += Double.parseDouble(part.group(1)) * unit;
        }
        return Duration.ofMillis(Math.round(millis));
    }
}
