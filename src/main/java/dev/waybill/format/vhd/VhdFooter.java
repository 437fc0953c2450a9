package dev.waybill.format.vhd;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.UUID;

/** A fixed VHD is a disk's bytes followed by this footer. */
public final class VhdFooter {
    public static final int SIZE = 512;

    /** Azure makes a disk only of a VHD whose size, without the footer, is a multiple of this. */
    public static final long AZURE_ALIGNMENT = 1 << 20;

    private static final int SECTOR = 512;
    private static final long YEAR_2000 = 946_684_800;
    private static final int FEATURES_RESERVED = 2;
    private static final int VERSION_1 = 0x10000;
    private static final long NO_DYNAMIC_HEADER = -1;
    private static final int TYPE_FIXED = 2;
    private static final int CHECKSUM_AT = 64;

    private VhdFooter() {}

    /**
     * The same arguments always give the same footer.
     *
     * @param diskSize the bytes before the footer, a multiple of 512
     * @param created is moved into the years 2000 to 2136, which the footer can hold
     */
    public static byte[] fixed(long diskSize, UUID id, Instant created) {
        if (diskSize <= 0 || diskSize % SECTOR != 0) {
            throw new IllegalArgumentException("a VHD holds whole sectors, not " + diskSize + " bytes");
        }
        ByteBuffer footer = ByteBuffer.allocate(SIZE)
                .put("conectix".getBytes(US_ASCII))
                .putInt(FEATURES_RESERVED)
                .putInt(VERSION_1)
                .putLong(NO_DYNAMIC_HEADER)
                .putInt((int) Math.clamp(created.getEpochSecond() - YEAR_2000, 0, 0xFFFFFFFFL))
                // With Hyper-V's creator tag QEMU takes the size as given. Otherwise it may round it to the geometry.
                .put("win ".getBytes(US_ASCII))
                .putInt(VERSION_1)
                .put("Wi2k".getBytes(US_ASCII))
                .putLong(diskSize)
                .putLong(diskSize)
                .putInt(geometry(diskSize / SECTOR))
                .putInt(TYPE_FIXED)
                .putInt(0)
                .putLong(id.getMostSignificantBits())
                .putLong(id.getLeastSignificantBits());
        int sum = 0;
        for (byte value : footer.array()) {
            sum += value & 0xFF;
        }
        return footer.putInt(CHECKSUM_AT, ~sum).array();
    }

    /** Cylinders, heads and sectors a track, as the format derives them from the size. */
    private static int geometry(long diskSectors) {
        int sectors = (int) Math.min(diskSectors, 65535 * 16 * 255);
        int heads = Math.max(4, Math.ceilDiv(sectors / 17, 1024));
        int track = 17;
        if (heads > 16 || sectors / 17 >= heads * 1024) {
            heads = 16;
            track = sectors / 31 < 16 * 1024 ? 31 : sectors < 65535 * 16 * 63 ? 63 : 255;
        }
        return (sectors / track / heads) << 16 | heads << 8 | track;
    }
}
