package dev.waybill.hash;

import static dev.waybill.hash.Md5Kernel.BLOCK;

import dev.waybill.hash.Md5Scheduler.Job;
import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Hashes up to 16 messages that are too long to hold in memory, by advancing them together piece by piece. It is
 * fastest when the pieces of one update have one length, a multiple of 64. One thread at a time may use it.
 */
public final class Md5Lanes {
    public static final int MAX_MESSAGES = Md5Kernel.LANES;

    private final Message[] messages;
    private boolean finished;

    private sealed interface Message {}

    private record Alone(MessageDigest digest) implements Message {}

    private static final class InLane implements Message {
        final int[] words = Md5Scheduler.initialWords();
        final MemorySegment partialBlock = MemorySegment.ofArray(new byte[BLOCK]);
        long length;
    }

    /**
     * Starts one message for each length. The lengths only choose the fastest way: the digests are of what is fed. That
     * choice is final, so with much to hash this waits a moment for the lanes to get ready.
     */
    public Md5Lanes(long... expectedLengths) {
        this(expectedLengths, breakEvenLanes(expectedLengths));
    }

    Md5Lanes(long[] expectedLengths, int breakEvenLanes) {
        if (expectedLengths.length > MAX_MESSAGES) {
            throw new IllegalArgumentException(expectedLengths.length + " messages are more than " + MAX_MESSAGES);
        }
        Md5Plan plan = Md5Plan.of(expectedLengths, breakEvenLanes);
        messages = new Message[expectedLengths.length];
        for (int rank = 0; rank < messages.length; rank++) {
            messages[plan.longestFirst()[rank]] = rank < plan.alone() ? new Alone(Md5.newDigest()) : new InLane();
        }
    }

    /** Appends one piece to each message. A piece may have any length; a message that has ended takes an empty one. */
    public void update(List<MemorySegment> pieces) {
        requireUnfinished();
        if (pieces.size() != messages.length) {
            throw new IllegalArgumentException(pieces.size() + " pieces for " + messages.length + " messages");
        }
        List<Job> completed = new ArrayList<>();
        List<Job> bodies = new ArrayList<>();
        for (int index = 0; index < messages.length; index++) {
            switch (messages[index]) {
                case Alone alone -> Md5.update(alone.digest(), pieces.get(index));
                case InLane message -> split(message, pieces.get(index), completed, bodies);
            }
        }
        Md5Scheduler.run(completed);
        Md5Scheduler.run(bodies);
    }

    /** Ends the messages, and returns their digests in order. */
    public List<Md5> finish() {
        requireUnfinished();
        finished = true;
        List<Job> ends = new ArrayList<>();
        for (Message each : messages) {
            if (each instanceof InLane message) {
                MemorySegment rest = message.partialBlock.asSlice(0, message.length % BLOCK);
                ends.add(Job.last(message.words, rest, message.length));
            }
        }
        Md5Scheduler.run(ends);
        List<Md5> digests = new ArrayList<>();
        for (Message each : messages) {
            digests.add(
                    switch (each) {
                        case Alone alone -> Md5.fromBytes(alone.digest().digest());
                        case InLane message -> Md5Scheduler.digest(message.words);
                    });
        }
        return digests;
    }

    /** Cuts a piece into what completes the partial block, whole blocks, and the next partial block. */
    private static void split(InLane message, MemorySegment piece, List<Job> completed, List<Job> bodies) {
        long held = message.length % BLOCK;
        long head = held == 0 ? 0 : Math.min(BLOCK - held, piece.byteSize());
        long body = (piece.byteSize() - head) / BLOCK * BLOCK;
        MemorySegment.copy(piece, 0, message.partialBlock, held, head);
        if (held + head == BLOCK) {
            MemorySegment block = MemorySegment.ofArray(new byte[BLOCK]).copyFrom(message.partialBlock);
            completed.add(Job.middle(message.words, block));
        }
        if (body > 0) {
            bodies.add(Job.middle(message.words, piece.asSlice(head, body)));
        }
        message.partialBlock.copyFrom(piece.asSlice(head + body));
        message.length += piece.byteSize();
    }

    private static int breakEvenLanes(long[] lengths) {
        if (lengths.length >= Md5Batch.FEWEST_MESSAGES && Arrays.stream(lengths).sum() >= Md5Warmup.WORTHWHILE_BYTES) {
            Md5Warmup.awaitBriefly();
        }
        return Md5Warmup.breakEvenLanes();
    }

    private void requireUnfinished() {
        if (finished) {
            throw new IllegalStateException("the messages are finished");
        }
    }
}
