package dev.waybill.hash;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** An MD5 digest: its first eight bytes and its last eight, each read big-endian. */
public record Md5(long high, long low) {
    public static Md5 of(byte[] data) {
        return fromBytes(newDigest().digest(data));
    }

    public static Md5 of(MemorySegment data) {
        MessageDigest digest = newDigest();
        update(digest, data);
        return fromBytes(digest.digest());
    }

    public static Md5 fromBytes(byte[] digest) {
        ByteBuffer bytes = ByteBuffer.wrap(digest);
        return new Md5(bytes.getLong(), bytes.getLong());
    }

    /** Reads 32 hex digits in either case. Returns null for anything else. */
    public static @Nullable Md5 parse(String hex) {
        if (hex.length() != 32) {
            return null;
        }
        try {
            return new Md5(HexFormat.fromHexDigitsToLong(hex, 0, 16), HexFormat.fromHexDigitsToLong(hex, 16, 32));
        } catch (IllegalArgumentException _) {
            return null;
        }
    }

    public static MessageDigest newDigest() {
        try {
            return MessageDigest.getInstance("MD5");
        } catch (NoSuchAlgorithmException missing) {
            throw new IllegalStateException(missing);
        }
    }

    static void update(MessageDigest digest, MemorySegment data) {
        // A ByteBuffer holds less than 2 GiB.
        long most = 1 << 30;
        for (long at = 0; at < data.byteSize(); at += most) {
            digest.update(data.asSlice(at, Math.min(most, data.byteSize() - at)).asByteBuffer());
        }
    }

    public byte[] bytes() {
        return ByteBuffer.allocate(16).putLong(high).putLong(low).array();
    }

    public String lowerHex() {
        return HexFormat.of().formatHex(bytes());
    }

    /** Upper-case hex, as Microsoft's tools write it. */
    @Override
    public String toString() {
        return HexFormat.of().withUpperCase().formatHex(bytes());
    }
}
