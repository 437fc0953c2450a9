package dev.waybill.config;

import java.text.ParseException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.quartz.CronExpression;

/** When something recurs. */
public sealed interface Schedule {
    /** At a fixed interval. */
    record Every(Duration interval) implements Schedule {}

    /** Whenever any of these Quartz expressions fires. */
    record Cron(List<String> expressions) implements Schedule {}

    /** Takes {@code every 30s}, five-field cron or Quartz cron. The message of its exception suits the user. */
    static Schedule parse(String typed) {
        String text = typed.strip().toUpperCase(Locale.ROOT);
        if (text.startsWith("EVERY")) {
            Duration interval = Durations.parse(typed.strip().substring("every".length()));
            if (interval.toMillis() < 100) {
                throw new IllegalArgumentException("'" + typed + "' is too often");
            }
            return new Every(interval);
        }
        text = Map.of("@HOURLY", "0 * * * *", "@DAILY", "0 0 * * *", "@WEEKLY", "0 0 * * 0", "@MONTHLY", "0 0 1 * *")
                .getOrDefault(text, text);
        String[] fields = text.split("\\s+", -1);
        if (fields.length < 5 || fields.length > 7) {
            throw new IllegalArgumentException(
                    "'" + typed + "' is not a schedule. Write 'every 30s', or cron such as '0 2 * * 0'");
        }
        List<String> expressions = fields.length == 5 ? fromUnix(fields) : List.of(text);
        for (String expression : expressions) {
            requireFiring(typed, expression);
        }
        return new Cron(expressions);
    }

    /** Quartz wants a ? in one of the two day fields. Where cron has both, either may match, which takes two. */
    private static List<String> fromUnix(String[] fields) {
        String time = "0 " + fields[0] + " " + fields[1] + " ";
        boolean anyWeekday = fields[4].equals("*") || fields[4].equals("?");
        List<String> expressions = new ArrayList<>();
        if (anyWeekday || !(fields[2].equals("*") || fields[2].equals("?"))) {
            expressions.add(time + fields[2] + " " + fields[3] + " ?");
        }
        if (!anyWeekday) {
            expressions.add(time + "? " + fields[3] + " " + weekdays(fields[4]));
        }
        return expressions;
    }

    /** Cron counts from Sunday as 0 or 7, and Quartz from Sunday as 1. Names mean the same to both. */
    private static String weekdays(String field) {
        List<String> names = List.of("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT");
        String numbers = field;
        for (int day = 0; day < names.size(); day++) {
            numbers = numbers.replace(names.get(day), Integer.toString(day));
        }
        TreeSet<Integer> days = new TreeSet<>();
        for (String part : numbers.replace("*", "0-6").split(",", -1)) {
            Matcher range = Pattern.compile("([0-7])(?:-([0-7]))?(?:/([1-7]))?").matcher(part);
            if (!range.matches()) {
                throw new IllegalArgumentException(
                        "'" + field + "' is not a day of the week: use 0 to 7, or sun to sat");
            }
            int first = Integer.parseInt(range.group(1));
            int last = range.group(2) != null ? Integer.parseInt(range.group(2)) : range.group(3) != null ? 6 : first;
            int step = range.group(3) == null ? 1 : Integer.parseInt(range.group(3));
            for (int day = first; day <= (last < first ? last + 7 : last); day += step) {
                days.add(day % 7);
            }
        }
        return days.stream().map(names::get).collect(Collectors.joining(","));
    }

    @SuppressWarnings("JavaUtilDate") // Quartz takes nothing else.
    private static void requireFiring(String typed, String expression) {
        try {
            if (new CronExpression(expression).getNextValidTimeAfter(new Date()) == null) {
                throw new IllegalArgumentException("'" + typed + "' names a time that never comes");
            }
        } catch (NoSuchElementException _) {
            throw new IllegalArgumentException("'" + typed + "' is not a schedule: one of its fields is empty");
        } catch (ParseException invalid) {
            throw new IllegalArgumentException("'" + typed + "' is not a schedule: " + invalid.getMessage(), invalid);
        }
    }
}
