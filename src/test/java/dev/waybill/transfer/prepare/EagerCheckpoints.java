package dev.waybill.transfer.prepare;

/** Makes prepare take a checkpoint wherever it can, until closed, as if each step took a second. */
public final class EagerCheckpoints implements AutoCloseable {
    public EagerCheckpoints(boolean eager) {
        CheckpointTimer.alwaysDue = eager;
    }

    @Override
    public void close() {
        CheckpointTimer.alwaysDue = false;
    }
}
