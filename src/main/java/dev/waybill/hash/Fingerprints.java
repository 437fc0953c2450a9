package dev.waybill.hash;

/**
 * A set of strings that keeps 64 bits of each, so a million names take 16 MiB. Two different strings are taken for
 * equal about once in 2^64 pairs.
 */
public final class Fingerprints {
    private long[] slots = new long[64];
    private int size;

    /** Stable across releases: safe file names on prepared drives are made from it. */
    public static long of(String text) {
        long hash = 0x9E3779B97F4A7C15L;
        for (int i = 0; i < text.length(); i++) {
            hash = (hash ^ text.charAt(i)) * 0xBF58476D1CE4E5B9L;
            hash ^= hash >>> 29;
        }
        hash *= 0x94D049BB133111EBL;
        hash ^= hash >>> 32;
        return hash == 0 ? 1 : hash;
    }

    /** Returns false where the string was in the set already. */
    public boolean add(String text) {
        long fingerprint = of(text);
        int slot = slotOf(fingerprint);
        if (slots[slot] != 0) {
            return false;
        }
        slots[slot] = fingerprint;
        if (++size > slots.length / 4 * 3) {
            grow();
        }
        return true;
    }

    public boolean contains(String text) {
        return size > 0 && slots[slotOf(of(text))] != 0;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    private int slotOf(long fingerprint) {
        int mask = slots.length - 1;
        int slot = (int) fingerprint & mask;
        while (slots[slot] != 0 && slots[slot] != fingerprint) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }

    private void grow() {
        long[] old = slots;
        slots = new long[old.length * 2];
        for (long fingerprint : old) {
            if (fingerprint != 0) {
                slots[slotOf(fingerprint)] = fingerprint;
            }
        }
    }
}
