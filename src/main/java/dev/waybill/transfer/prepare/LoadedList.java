package dev.waybill.transfer.prepare;

import dev.waybill.format.manifest.BlobList;
import dev.waybill.format.manifest.BlobSettings;
import dev.waybill.io.Folder;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A load with its metadata and properties read: one blob list to be. */
record LoadedList(
        int index,
        Load load,
        BlobList list,
        @Nullable SettingsFile metadata,
        @Nullable SettingsFile properties) {

    static LoadedList read(int index, Load load) throws IOException {
        SettingsFile metadata = SettingsFile.read(BlobSettings.METADATA, load.metadata());
        SettingsFile properties = SettingsFile.read(BlobSettings.PROPERTIES, load.properties());
        BlobList list = new BlobList(
                null, metadata == null ? null : metadata.reference, properties == null ? null : properties.reference);
        return new LoadedList(index, load, list, metadata, properties);
    }

    Source source() {
        return load.source();
    }

    void putSettingsOn(Folder root) throws IOException {
        if (metadata != null) {
            metadata.ensureOn(root);
        }
        if (properties != null) {
            properties.ensureOn(root);
        }
    }
}
