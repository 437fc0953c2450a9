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

    /**
     * Returns what takes the blob, or null where it need not or cannot be read, which the sink has then accounted for.
     *
     * @param earlier waits until every earlier receiver has had its end
     */
    BlobReader.@Nullable Receiver receive(Entry entry, Barrier earlier) throws IOException;

    /** Makes all that was received durable, and reports anything that the sink has to say. */
    void finish() throws IOException;

    /** See {@link #receive}. */
    interface Barrier {
        void await() throws IOException;
    }

    /** Opens a sink, once the drives are known to be usable. */
    interface Opener {
        Sink open(RestoreTally tally) throws IOException;
    }
}
