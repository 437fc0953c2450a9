package dev.waybill.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waybill.cli.Staging;
import dev.waybill.testing.Tree;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.Element;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.DefaultHandler;

/** Checks a drive against its manifest with the JDK's XML parser and MD5, and none of Waybill's code. */
final class ManifestTruth {
    private ManifestTruth() {}

    static void check(Tree tree, String manifest) {
        Element root = parse(tree, manifest);
        for (Element blob : Staging.below(root, "Blob")) {
            Element filePath = Staging.below(blob, "FilePath").getFirst();
            byte[] bytes = bytes(tree, manifest, filePath);
            assertThat(Integer.toString(bytes.length))
                    .as("the length of %s", filePath.getTextContent())
                    .isEqualTo(Staging.below(blob, "Length").getFirst().getTextContent());
            byte[] listed = new byte[bytes.length];
            for (String kind : List.of("Block", "PageRange")) {
                for (Element range : Staging.below(blob, kind)) {
                    int offset = number(range, "Offset", bytes.length);
                    int length = number(range, "Length", bytes.length - offset);
                    assertThat(md5(bytes, offset, length))
                            .as("the MD5 of %s at %d", filePath.getTextContent(), offset)
                            .isEqualToIgnoringCase(range.getAttribute("Hash"));
                    System.arraycopy(bytes, offset, listed, offset, length);
                }
            }
            assertThat(Arrays.mismatch(bytes, listed))
                    .as("the first byte of %s that the manifest leaves out", filePath.getTextContent())
                    .isEqualTo(-1);
        }
        for (String kind : List.of("MetadataPath", "PropertiesPath")) {
            for (Element settings : Staging.below(root, kind)) {
                byte[] bytes = bytes(tree, manifest, settings);
                assertThat(md5(bytes, 0, bytes.length)).isEqualToIgnoringCase(settings.getAttribute("Hash"));
            }
        }
    }

    /** The paths of the blobs' files, as the tree has them. */
    static List<String> listed(Tree tree, String manifest) {
        return Staging.below(parse(tree, manifest), "FilePath").stream()
                .map(element -> path(manifest, element))
                .toList();
    }

    static String md5(byte[] bytes, int offset, int length) {
        try {
            MessageDigest digest = MessageDigest.getInstance("MD5");
            digest.update(bytes, offset, length);
            return HexFormat.of().formatHex(digest.digest());
        } catch (NoSuchAlgorithmException missing) {
            throw new IllegalStateException(missing);
        }
    }

    private static int number(Element range, String attribute, long most) {
        long value = Long.parseLong(range.getAttribute(attribute));
        assertThat(value).as("a range's %s", attribute).isBetween(0L, most);
        return (int) value;
    }

    private static byte[] bytes(Tree tree, String manifest, Element path) {
        assertThat(tree.files().keySet()).as("the files beside the manifest").contains(path(manifest, path));
        return tree.files().get(path(manifest, path)).bytes();
    }

    private static String path(String manifest, Element path) {
        return manifest.substring(0, manifest.lastIndexOf('/') + 1)
                + path.getTextContent().substring(1).replace('\\', '/');
    }

    private static Element parse(Tree tree, String manifest) {
        assertThat(tree.files().keySet()).contains(manifest);
        try {
            DocumentBuilder parser = DocumentBuilderFactory.newDefaultInstance().newDocumentBuilder();
            parser.setErrorHandler(new DefaultHandler());
            return parser.parse(
                            new ByteArrayInputStream(tree.files().get(manifest).bytes()))
                    .getDocumentElement();
        } catch (IOException | SAXException | ParserConfigurationException broken) {
            throw new AssertionError("the manifest is torn: " + broken.getMessage(), broken);
        }
    }
}
