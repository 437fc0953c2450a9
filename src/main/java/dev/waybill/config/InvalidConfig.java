package dev.waybill.config;

import dev.waybill.io.Failure;
import java.util.List;

/** Everything that is wrong with a configuration file. The message gives the first of it. */
public final class InvalidConfig extends Failure {
    private static final long serialVersionUID = 1;

    private final transient List<Problem> problems;

    /** One fault. The key is empty where the file is not YAML. */
    public record Problem(String file, int line, String key, String message) {
        @Override
        public String toString() {
            return file + ":" + line + ": " + (key.isEmpty() ? "" : key + ": ") + message;
        }
    }

    InvalidConfig(List<Problem> problems) {
        super(
                Kind.USAGE,
                problems.getFirst() + (problems.size() > 1 ? " (and " + (problems.size() - 1) + " more)" : ""),
                null);
        this.problems = List.copyOf(problems);
    }

    public List<Problem> problems() {
        return problems;
    }
}
