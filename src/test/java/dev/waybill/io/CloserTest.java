package dev.waybill.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CloserTest {
    @Test
    void noKindOfFailureKeepsTheRestOpen() {
        List<String> closed = new ArrayList<>();
        IOException second = new IOException("second");
        Closer closer = new Closer();
        closer.add(() -> closed.add("mount"));
        closer.add(() -> {
            throw second;
        });
        closer.add(() -> {
            throw new IllegalStateException("first");
        });

        assertThatThrownBy(closer::close).hasMessage("first").hasSuppressedException(second);
        assertThat(closed).containsExactly("mount");
    }
}
