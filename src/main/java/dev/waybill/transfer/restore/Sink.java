package dev.waybill.transfer.restore;

import dev.waybill.format.manifest.Entry;
import dev.waybill.transfer.engine.BlobReader;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Where restored blobs go. Closing it keeps what is whole, also after an error. */
public interface Sink extends Closeable {
    /** Sees every blob of every drive before the first is received. */
    default void expect(Entry entry) throws IOException {}

    /** Comes after {@link #expect}, for a sink that must look into some blobs before it takes any. */
    default void plan(Preview preview) throws IOException {}

    /** Whether it opens packs. It then receives every blob that it has expected, and applies the filter itself. */
    default boolean unpacks() {
        return false;
    }

    /**
     * Returns what takes the blob, or null where it need not or cannot be read, which the sink has then accounted for.
     *
     * @param earlier waits until every earlier receiver has had its end
     */
    BlobReader.@Nullable Receiver receive(Entry entry, Barrier earlier) throws IOException;

    /** The last blob of a drive has had its end. Its barrier is of no use after this. */
    default void endOfDrive() throws IOException {}

    /** Makes all that was received durable, and reports anything that the sink has to say. */
    void finish() throws IOException;

    /** A pass over the blobs that were expected, in the same order. Faults are left for the restore to report. */
    interface Preview {
        void read(Chooser chooser) throws IOException;
    }

    /** Returns null for a blob that is not to be read. */
    interface Chooser {
        BlobReader.@Nullable Receiver choose(Entry entry);
    }

    /** See {@link #receive}. */
    interface Barrier {
        void await() throws IOException;
    }

    /** Opens a sink, once the drives are known to be usable. */
    interface Opener {
        Sink open(RestoreTally tally) throws IOException;
    }
}
