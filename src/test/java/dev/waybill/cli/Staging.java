package dev.waybill.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/** A source, a stand-in drive, a restore folder and a state folder, and the three commands that join them. */
public final class Staging {
    public final Path source;
    public final Path drive;
    public final Path restored;
    public final Path state;

    public Staging(Path temp) throws IOException {
        source = Files.createDirectories(temp.resolve("source"));
        drive = Files.createDirectories(temp.resolve("drive"));
        restored = temp.resolve("restored");
        state = temp.resolve("state");
    }

    /** The arguments that put the source in the container {@code box} of the drive {@code D1}. */
    public Object[] prepareArguments(Object... more) {
        return join(more, "prepare", source, "--to", drive, "--drive-id", "D1", "--container", "box");
    }

    public Cli.Result prepare(Object... more) {
        return Cli.run(prepareArguments(more));
    }

    public Cli.Result verify(Object... more) {
        return Cli.run(join(more, "verify", drive));
    }

    public Object[] restoreArguments(Object... more) {
        return join(more, "restore", drive, "--to", restored);
    }

    public Cli.Result restore(Object... more) {
        return Cli.run(restoreArguments(more));
    }

    /** Any command, with this state folder and JSON output. */
    public Cli.Result run(Object... arguments) {
        return Cli.run(join(new Object[0], arguments));
    }

    public Path manifest() {
        return drive.resolve("DriveManifest.xml");
    }

    /** The elements of an XML file, as the JDK's own parser sees them. */
    public static List<Element> elements(Path file, String name) throws Exception {
        return below(
                DocumentBuilderFactory.newDefaultInstance()
                        .newDocumentBuilder()
                        .parse(file.toFile())
                        .getDocumentElement(),
                name);
    }

    public static List<Element> below(Element parent, String name) {
        NodeList nodes = parent.getElementsByTagName(name);
        List<Element> elements = new ArrayList<>();
        for (int i = 0; i < nodes.getLength(); i++) {
            elements.add((Element) nodes.item(i));
        }
        return elements;
    }

    public static List<String> texts(Path file, String name) throws Exception {
        return elements(file, name).stream().map(Element::getTextContent).toList();
    }

    private Object[] join(Object[] more, Object... first) {
        List<Object> all = new ArrayList<>(List.of(first));
        all.addAll(List.of(more));
        all.addAll(List.of("--state-dir", state, "--json"));
        return all.toArray();
    }
}
