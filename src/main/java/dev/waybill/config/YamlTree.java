package dev.waybill.config;

import dev.waybill.config.InvalidConfig.Problem;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.nodes.Node;

/** Turns the file's text into YAML nodes, and the library's errors into advice. */
final class YamlTree {
    private YamlTree() {}

    static @Nullable Node of(String typed, Path file) throws InvalidConfig {
        LoaderOptions options = new LoaderOptions();
        options.setMergeOnCompose(true);
        // Text pasted from a web page or a mail has no-break spaces, and DOS ends a file with Ctrl-Z.
        String text = typed.replace('\u00A0', ' ').replace("\032", "");
        try {
            refuseLoops(text, options, file);
            return new Yaml(options).compose(new StringReader(text));
        } catch (MarkedYAMLException wrong) {
            int line =
                    wrong.getProblemMark() == null ? 1 : wrong.getProblemMark().getLine() + 1;
            String reason = String.valueOf(wrong.getProblem());
            String help = String.valueOf(wrong.getContext()).contains("alias") || reason.contains("alias")
                    ? "A value that starts with * needs quotes"
                    : reason.contains("TAB") ? "Indent with spaces" : "Check the indentation and the quotes";
            throw new InvalidConfig(
                    List.of(new Problem(file.toString(), line, "", "not YAML: " + reason + ". " + help)));
        } catch (YAMLException | IllegalArgumentException | ClassCastException wrong) {
            throw new InvalidConfig(List.of(new Problem(file.toString(), 1, "", "not YAML: " + wrong.getMessage())));
        }
    }

    /** SnakeYAML would merge a mapping into itself for ever. */
    private static void refuseLoops(String text, LoaderOptions options, Path file) throws InvalidConfig {
        Deque<String> open = new ArrayDeque<>();
        for (Event event : new Yaml(options).parse(new StringReader(text))) {
            if (event instanceof CollectionStartEvent start) {
                open.push(Objects.requireNonNullElse(start.getAnchor(), ""));
            } else if (event instanceof CollectionEndEvent) {
                open.pop();
            } else if (event instanceof AliasEvent alias && open.contains(alias.getAnchor())) {
                String message = "*" + alias.getAnchor() + " stands inside what it names. Check the indentation";
                throw new InvalidConfig(List.of(
                        new Problem(file.toString(), event.getStartMark().getLine() + 1, "", message)));
            }
            if (open.size() > 2 * options.getNestingDepthLimit()) {
                // The composer refuses this, before it gets any further.
                return;
            }
        }
    }
}
