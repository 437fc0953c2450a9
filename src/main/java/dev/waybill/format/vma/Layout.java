package dev.waybill.format.vma;

import dev.waybill.hash.Md5;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.UUID;

/** The layout of an extent's header, and the fields that it shares with the archive's header. */
final class Layout {
    static final int ARCHIVE_MAGIC = 0x564D4100;
    static final int EXTENT_MAGIC = 0x564D4145;
    static final int BLOCK = 4096;
    static final int BLOCKS_IN_CLUSTER = VmaHeader.CLUSTER / BLOCK;
    static final int EXTENT_HEADER = 512;
    static final int BLOCK_COUNT_AT = 6;
    static final int UUID_AT = 8;
    static final int EXTENT_MD5_AT = 24;
    static final int SLOTS_AT = 40;
    static final int SLOTS = 59;

    private static final int MD5_BYTES = 16;

    private Layout() {}

    static UUID uuid(ByteBuffer header) {
        return new UUID(header.getLong(UUID_AT), header.getLong(UUID_AT + 8));
    }

    static void putUuid(ByteBuffer header, UUID uuid) {
        header.putLong(UUID_AT, uuid.getMostSignificantBits()).putLong(UUID_AT + 8, uuid.getLeastSignificantBits());
    }

    static boolean matchesMd5(byte[] bytes, int length, int md5At) {
        return Arrays.equals(md5(bytes, length, md5At), 0, MD5_BYTES, bytes, md5At, md5At + MD5_BYTES);
    }

    static void putMd5(byte[] bytes, int length, int md5At) {
        System.arraycopy(md5(bytes, length, md5At), 0, bytes, md5At, MD5_BYTES);
    }

    /** A header is hashed with zeros in the place of its own checksum. */
    private static byte[] md5(byte[] bytes, int length, int md5At) {
        MessageDigest digest = Md5.newDigest();
        digest.update(bytes, 0, md5At);
        digest.update(new byte[MD5_BYTES]);
        digest.update(bytes, md5At + MD5_BYTES, length - md5At - MD5_BYTES);
        return digest.digest();
    }
}
