package dev.waybill.hash;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;

/**
 * Shortens long data to about 10 KB that leave the same CRC-64 remainder, with XOR alone, which C2 vectorizes.
 *
 * <p>The CRC's polynomial divides {@code x^1242} plus the sum of {@code x^(1242 - d)} over the distances below. Squaring
 * keeps that true, so it also holds with 64-bit words in the place of bits: a word can be cleared by adding it to the
 * words at those distances after it. The multiple came from a random search for few terms and a wide first gap.
 */
final class Crc64Fold {
    /** Below this, setting up costs more than the tables would. */
    static final int WORTHWHILE_BYTES = 64 * 1024;

    private static final int[] DISTANCES = {288, 363, 453, 483, 610, 681, 839, 1009, 1022, 1032, 1242};
    private static final int SPAN = 1242;
    private static final int WINDOW = 2048;

    private Crc64Fold() {}

    /** Folds a remainder and the more than {@link #SPAN} words that follow it. The result starts from remainder 0. */
    static byte[] fold(long remainder, byte[] data, int offset, int words) {
        LongBuffer input = ByteBuffer.wrap(data, offset, words * Long.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .asLongBuffer();
        // The last cleared words, and then the words to clear.
        long[] window = new long[SPAN + WINDOW];
        while (input.remaining() > SPAN) {
            int count = Math.min(WINDOW, input.remaining() - SPAN);
            long first = input.position() == 0 ? remainder : 0;
            input.get(window, SPAN, count);
            window[SPAN] ^= first;
            clear(window, SPAN + count);
            System.arraycopy(window, count, window, 0, SPAN);
        }
        input.get(window, SPAN, SPAN);
        for (int distance : DISTANCES) {
            addLast(window, distance);
        }
        byte[] rest = new byte[SPAN * Long.BYTES];
        ByteBuffer.wrap(rest).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().put(window, SPAN, SPAN);
        return rest;
    }

    /** The distances are written out, because C2 must see that no word depends on a near one. */
    private static void clear(long[] words, int end) {
        for (int at = SPAN; at < end; at++) {
            words[at] ^= words[at - 288]
                    ^ words[at - 363]
                    ^ words[at - 453]
                    ^ words[at - 483]
                    ^ words[at - 610]
                    ^ words[at - 681]
                    ^ words[at - 839]
                    ^ words[at - 1009]
                    ^ words[at - 1022]
                    ^ words[at - 1032]
                    ^ words[at - 1242];
        }
    }

    /** The words that stay take only what the cleared ones owe them. */
    private static void addLast(long[] words, int distance) {
        for (int at = SPAN; at < SPAN + distance; at++) {
            words[at] ^= words[at - distance];
        }
    }
}
