/** Decides when: Quartz, the drop folder, the mount scan, the queue, systemd, the status page. */
@NullMarked
package dev.waybill.daemon;

import org.jspecify.annotations.NullMarked;
