package dev.waybill.fuzz;

import java.io.IOException;
import java.util.List;

/** One fuzz target. Anything that {@link #read} throws is a finding. */
public interface Parser {
    List<byte[]> seeds() throws IOException;

    /** Returns whether the input was valid. The format's own error gives false. */
    boolean read(byte[] input) throws IOException;
}
