package dev.waybill.daemon.report;

import dev.waybill.io.Meter;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A drive, or an entry of the drop folder, that the daemon can see.
 *
 * @param state waiting, working, safe-to-pull, done, failed or unmatched
 * @param run the run at work, else the last one
 */
public record DriveView(
        String location,
        @Nullable String driveId,
        @Nullable String label,
        @Nullable String model,
        @Nullable Long size,
        String state,
        String message,
        @Nullable String job,
        @Nullable Long run,
        @Nullable Progress progress) {

    /** A total or a time that is not known is absent. */
    public record Progress(
            String phase,
            long bytes,
            @Nullable Long totalBytes,
            long bytesPerSecond,
            @Nullable Long secondsLeft) {

        public static Progress of(Meter.Reading reading) {
            Duration left = reading.timeLeft();
            return new Progress(
                    reading.phase(),
                    reading.done(),
                    reading.total() < 0 ? null : reading.total(),
                    reading.bytesPerSecond(),
                    left == null ? null : left.toSeconds());
        }
    }
}
