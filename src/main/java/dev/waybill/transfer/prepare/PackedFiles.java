package dev.waybill.transfer.prepare;

import dev.waybill.format.pack.PackIndex;
import dev.waybill.hash.Fingerprints;
import dev.waybill.store.DriveRecord;
import dev.waybill.store.PackRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The newest version of each file in the packs of a shipment's drives. An older one does not count as being there. */
final class PackedFiles {
    private final Fingerprints onTargets = new Fingerprints();
    private final Map<String, Fingerprints> elsewhere = new LinkedHashMap<>();
    private long latest;

    private record Holding(PackRecord.Known pack, Fingerprints versions) {}

    PackedFiles(List<Target> targets, List<DriveRecord> others) throws IOException {
        List<Holding> holdings = new ArrayList<>();
        for (Target target : targets) {
            target.record.packs().whole().forEach(pack -> holdings.add(new Holding(pack, onTargets)));
        }
        for (DriveRecord other : others) {
            Fingerprints versions = elsewhere.computeIfAbsent(other.driveId(), _ -> new Fingerprints());
            other.packs().whole().stream()
                    .filter(PackRecord.Known::listed)
                    .forEach(pack -> holdings.add(new Holding(pack, versions)));
        }
        holdings.sort(Comparator.comparingLong(holding -> holding.pack.packed()));
        Fingerprints paths = new Fingerprints();
        for (Holding holding : holdings.reversed()) {
            PackRecord.Known pack = holding.pack;
            latest = Math.max(latest, pack.packed());
            for (PackIndex.Member file : pack.record().files(pack.blobPath())) {
                String path = file.blobPath(pack.blobPath());
                if (paths.add(path)) {
                    holding.versions.add(version(path, file.stamp()));
                }
            }
        }
    }

    /** Like the keys of {@link Versions}, and equal to none of them. */
    static String version(String blobPath, Item item) {
        return version(blobPath, Fingerprints.of(item.stamp()));
    }

    private static String version(String blobPath, long stamp) {
        return "\n" + blobPath + "\n" + stamp;
    }

    boolean isOnTarget(String version) {
        return onTargets.contains(version);
    }

    /** The versions on each of the other drives, by its id. */
    Map<String, Fingerprints> elsewhere() {
        return elsewhere;
    }

    /** When the newest pack was made. */
    long latest() {
        return latest;
    }
}
