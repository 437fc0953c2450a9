/** The read-only status page, its JSON, the metrics and the health check. */
@NullMarked
package dev.waybill.daemon.web;

import org.jspecify.annotations.NullMarked;
