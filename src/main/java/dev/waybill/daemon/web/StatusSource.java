package dev.waybill.daemon.web;

import dev.waybill.daemon.report.DriveView;
import dev.waybill.store.Runs;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** All that the status page can see. It holds no configuration, and so no path to a secret. */
public record StatusSource(String version, Supplier<List<DriveView>> drives, BooleanSupplier healthy, Runs runs) {}
