package dev.waybill.format.keep;

import dev.waybill.hash.Md5;

/**
 * The address of a block.
 *
 * @param hints such as a signature, each with its leading {@code +}; empty where there are none
 */
public record Locator(Md5 digest, int size, String hints) {
    public static final int MAX_SIZE = 64 << 20;
    public static final Locator EMPTY = new Locator(new Md5(0xd41d8cd98f00b204L, 0xe9800998ecf8427eL), 0);

    public Locator(Md5 digest, int size) {
        this(digest, size, "");
    }

    public Locator withoutHints() {
        return hints.isEmpty() ? this : new Locator(digest, size);
    }

    @Override
    public String toString() {
        return digest.lowerHex() + "+" + size + hints;
    }
}
