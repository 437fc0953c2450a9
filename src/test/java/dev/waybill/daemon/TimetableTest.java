package dev.waybill.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.waybill.config.Schedule;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class TimetableTest {
    @Test
    void anIntervalFiresThoughReloadsComeMoreOften() throws Exception {
        AtomicInteger kept = new AtomicInteger();
        AtomicInteger dropped = new AtomicInteger();
        Schedule schedule = Schedule.parse("every 1s");
        try (Timetable timetable = new Timetable()) {
            timetable.set(Map.of(new Timetable.Entry("dropped", schedule), dropped::incrementAndGet));

            await().atMost(Duration.ofMinutes(1)).pollDelay(Duration.ZERO).until(() -> {
                timetable.set(Map.of(new Timetable.Entry("kept", schedule), kept::incrementAndGet));
                return kept.get() > 0;
            });
        }
        assertThat(dropped).hasValue(0);
    }
}
