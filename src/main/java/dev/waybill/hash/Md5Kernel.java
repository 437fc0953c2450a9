package dev.waybill.hash;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.AND_NOT;
import static jdk.incubator.vector.VectorOperators.ROL;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.lang.foreign.MemorySegment;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/**
 * MD5's compression function for 16 messages at once. Only this class names the Vector API, so it must not be touched
 * before {@link Md5Warmup} has loaded that module.
 *
 * <p>Vector code is far slower than scalar code until C2 has compiled it, and C2's time grows with the vector
 * operations in the source. That is why a round is a loop of one step. The launcher's JVM options name
 * methods of this class, to have each compiled early and once.
 */
final class Md5Kernel {
    static final int LANES = 16;
    static final int BLOCK = 64;

    private static final VectorSpecies<Integer> SPECIES =
            IntVector.SPECIES_PREFERRED.length() > LANES ? IntVector.SPECIES_512 : IntVector.SPECIES_PREFERRED;
    private static final Class<? extends IntVector> VECTOR_CLASS =
            IntVector.zero(SPECIES).getClass();
    private static final int WIDTH = SPECIES.length();
    private static final int QUARTER = 16 * LANES / 4;

    /** Through a constant, a load is one instruction, whatever the compiler has seen of other kinds of segment. */
    @SuppressWarnings("restricted")
    private static final MemorySegment MEMORY = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private static final IntVector LOW_OF_BOTH = zipIndexes(0, WIDTH);
    private static final IntVector HIGH_OF_BOTH = zipIndexes(WIDTH / 2, WIDTH);
    private static final VectorShuffle<Integer> LOW_TWICE = zipIndexes(0, 0).toShuffle();
    private static final VectorShuffle<Integer> HIGH_TWICE =
            zipIndexes(WIDTH / 2, 0).toShuffle();
    private static final VectorMask<Integer> ODD = VectorMask.fromLong(SPECIES, 0xAAAA);

    private static final int[] SINES = new int[64];
    private static final int[] SHIFTS = new int[64];
    private static final int[] WORDS = new int[64];

    static {
        int[] shifts = {7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21};
        int[] firstWord = {0, 1, 5, 0};
        int[] wordStride = {1, 5, 3, 7};
        for (int step = 0; step < 64; step++) {
            int round = step / 16;
            SINES[step] = (int) (long) (Math.abs(StrictMath.sin(step + 1)) * 0x1p32);
            SHIFTS[step] = shifts[4 * round + step % 4];
            WORDS[step] = (firstWord[round] + wordStride[round] * step) % 16 * LANES;
        }
    }

    /** Rows of one value for each lane: the state as A, D, C and B, and then what each of the 64 steps made. */
    private final int[] chain = new int[(4 + 64) * LANES];

    private final int[] halfway = new int[16 * LANES];
    private final int[][] transposed = new int[2][16 * LANES];

    static int vectorBits() {
        return SPECIES.vectorBitSize();
    }

    void setState(int lane, int[] state) {
        for (int word = 0; word < 4; word++) {
            chain[(4 - word) % 4 * LANES + lane] = state[word];
        }
    }

    void getState(int lane, int[] state) {
        for (int word = 0; word < 4; word++) {
            state[word] = chain[(4 - word) % 4 * LANES + lane];
        }
    }

    /** Advances every lane by the blocks at its address. Nothing here checks that memory: the caller must. */
    void advance(long[] addresses, int blocks) {
        for (int part = 0; part < 4; part++) {
            transpose(part, addresses, 0);
        }
        for (int block = 0; block < blocks; block++) {
            for (int round = 0; round < 4; round++) {
                if (WIDTH == LANES) {
                    round(16 * round, wordsOf(block));
                } else {
                    for (int lane = 0; lane < LANES; lane += 2 * WIDTH) {
                        roundOfTwoSets(16 * round, wordsOf(block), lane);
                    }
                }
                // A round mostly waits for its own results, and the processor does this in the meantime.
                if (block + 1 < blocks) {
                    transpose(round, addresses, block + 1);
                }
            }
            for (int at = 0; at < 4 * LANES; at += WIDTH) {
                feedForward(at);
            }
        }
    }

    /** Two four-way interleaves transpose the lanes' 16 blocks. This does half of one. */
    private void transpose(int part, long[] addresses, int block) {
        int from = part % 2 * (QUARTER / 2);
        for (int at = 0; at < QUARTER / 2; at += WIDTH) {
            if (part < 2) {
                interleaveSources(addresses, block * BLOCK, from + at);
            } else {
                interleaveHalfway(from + at, wordsOf(block));
            }
        }
    }

    private int[] wordsOf(int block) {
        return transposed[block % 2];
    }

    private void interleaveSources(long[] addresses, int offset, int at) {
        int lane = at / 16;
        int skip = offset + at % 16 * Integer.BYTES;
        IntVector first = loadNative(addresses[lane] + skip);
        IntVector second = loadNative(addresses[lane + LANES / 4] + skip);
        IntVector third = loadNative(addresses[lane + 2 * LANES / 4] + skip);
        IntVector fourth = loadNative(addresses[lane + 3 * LANES / 4] + skip);
        zip(zipLow(first, third), zipLow(second, fourth), halfway, 4 * at);
        zip(zipHigh(first, third), zipHigh(second, fourth), halfway, 4 * at + 2 * WIDTH);
    }

    private void interleaveHalfway(int at, int[] words) {
        IntVector first = load(halfway, at);
        IntVector second = load(halfway, at + QUARTER);
        IntVector third = load(halfway, at + 2 * QUARTER);
        IntVector fourth = load(halfway, at + 3 * QUARTER);
        zip(zipLow(first, third), zipLow(second, fourth), words, 4 * at);
        zip(zipHigh(first, third), zipHigh(second, fourth), words, 4 * at + 2 * WIDTH);
    }

    /** One round, where one vector holds all the lanes. The newest word, b, joins each sum last. */
    private void round(int start, int[] words) {
        IntVector a = load(chain, start * LANES);
        IntVector d = load(chain, (start + 1) * LANES);
        IntVector c = load(chain, (start + 2) * LANES);
        IntVector b = load(chain, (start + 3) * LANES);
        for (int step = start; step < start + 16; step++) {
            IntVector sum = load(words, WORDS[step]).add(SINES[step]).add(exact(a));
            b = exact(b);
            c = exact(c);
            d = exact(d);
            if (start == 0) {
                sum = sum.add(c.lanewise(XOR, d).and(b).lanewise(XOR, d));
            } else if (start == 16) {
                sum = sum.add(b.lanewise(XOR, c).and(d).lanewise(XOR, c));
            } else if (start == 32) {
                sum = sum.add(c.lanewise(XOR, d).lanewise(XOR, b));
            } else {
                sum = sum.add(d.not().or(b).lanewise(XOR, c));
            }
            a = d;
            d = c;
            c = b;
            b = sum.lanewise(ROL, IntVector.broadcast(SPECIES, SHIFTS[step])).add(c);
        }
        exact(a).intoArray(chain, (start + 16) * LANES);
        exact(d).intoArray(chain, (start + 17) * LANES);
        exact(c).intoArray(chain, (start + 18) * LANES);
        exact(b).intoArray(chain, (start + 19) * LANES);
    }

    /**
     * One round of two narrower sets of lanes, a to d and e to h. A step waits for the one before it, so the second set
     * runs in time that would be idle. Only the newest words stay in variables, since eight do not fit the registers.
     */
    private void roundOfTwoSets(int start, int[] words, int lane) {
        IntVector b = load(chain, (start + 3) * LANES + lane);
        IntVector f = load(chain, (start + 3) * LANES + lane + WIDTH);
        for (int step = start; step < start + 16; step++) {
            b = exact(b);
            f = exact(f);
            int at = step * LANES + lane;
            int word = WORDS[step] + lane;
            IntVector d = load(chain, at + LANES);
            IntVector h = load(chain, at + LANES + WIDTH);
            IntVector c = load(chain, at + 2 * LANES);
            IntVector g = load(chain, at + 2 * LANES + WIDTH);
            IntVector sine = IntVector.broadcast(SPECIES, SINES[step]);
            IntVector a = load(chain, at).add(sine).add(load(words, word));
            IntVector e = load(chain, at + WIDTH).add(sine).add(load(words, word + WIDTH));
            if (start == 0) {
                a = a.add(c.lanewise(XOR, d).and(b).lanewise(XOR, d));
                e = e.add(g.lanewise(XOR, h).and(f).lanewise(XOR, h));
            } else if (start == 16) {
                a = a.add(c.lanewise(AND_NOT, d)).add(b.and(d));
                e = e.add(g.lanewise(AND_NOT, h)).add(f.and(h));
            } else if (start == 32) {
                a = a.add(c.lanewise(XOR, d).lanewise(XOR, b));
                e = e.add(g.lanewise(XOR, h).lanewise(XOR, f));
            } else {
                a = a.add(d.not().or(b).lanewise(XOR, c));
                e = e.add(h.not().or(f).lanewise(XOR, g));
            }
            IntVector shift = IntVector.broadcast(SPECIES, SHIFTS[step]);
            b = a.lanewise(ROL, shift).add(b);
            f = e.lanewise(ROL, shift).add(f);
            b.intoArray(chain, at + 4 * LANES);
            f.intoArray(chain, at + 4 * LANES + WIDTH);
        }
    }

    private void feedForward(int at) {
        load(chain, at).add(load(chain, 64 * LANES + at)).intoArray(chain, at);
    }

    private static void zip(IntVector even, IntVector odd, int[] to, int at) {
        zipLow(even, odd).intoArray(to, at);
        zipHigh(even, odd).intoArray(to, at + WIDTH);
    }

    /** Alternates the lanes of two low halves. Only AVX-512 has one instruction for that. */
    private static IntVector zipLow(IntVector even, IntVector odd) {
        return WIDTH == LANES
                ? LOW_OF_BOTH.selectFrom(even, odd)
                : even.rearrange(LOW_TWICE).blend(odd.rearrange(LOW_TWICE), ODD);
    }

    private static IntVector zipHigh(IntVector even, IntVector odd) {
        return WIDTH == LANES
                ? HIGH_OF_BOTH.selectFrom(even, odd)
                : even.rearrange(HIGH_TWICE).blend(odd.rearrange(HIGH_TWICE), ODD);
    }

    private static IntVector zipIndexes(int first, int oddOffset) {
        int[] indexes = new int[WIDTH];
        for (int lane = 0; lane < WIDTH; lane++) {
            indexes[lane] = first + lane / 2 + lane % 2 * oddOffset;
        }
        return load(indexes, 0);
    }

    /** C2 forgets the class of a vector that a loop carries. Unless a profile tells it again, it boxes that vector. */
    private static IntVector exact(IntVector vector) {
        return VECTOR_CLASS.cast(vector);
    }

    private static IntVector loadNative(long address) {
        return IntVector.fromMemorySegment(SPECIES, MEMORY, address, LITTLE_ENDIAN);
    }

    private static IntVector load(int[] array, int at) {
        return IntVector.fromArray(SPECIES, array, at);
    }
}
