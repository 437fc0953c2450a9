package dev.waybill.daemon;

import dev.waybill.daemon.report.DriveView;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** What {@code systemctl status} shows. */
final class StatusLine {
    private StatusLine() {}

    static String of(List<DriveView> drives) {
        List<String> parts = new ArrayList<>();
        for (DriveView drive : drives) {
            DriveView.Progress progress = drive.progress();
            String name = Objects.requireNonNullElse(drive.driveId(), drive.location());
            if (progress != null) {
                Long total = progress.totalBytes();
                parts.add(name + " " + progress.phase()
                        + (total == null || total == 0 ? "" : " " + (int) (100.0 * progress.bytes() / total) + "%"));
            } else if (drive.state().equals("safe-to-pull") || drive.state().equals("failed")) {
                parts.add(name + " " + drive.state().replace('-', ' '));
            }
        }
        return parts.isEmpty() ? "Waiting for drives" : String.join("; ", parts.subList(0, Math.min(10, parts.size())));
    }
}
