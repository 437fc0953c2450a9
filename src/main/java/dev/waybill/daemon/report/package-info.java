/** Runs and drives as users and their scripts see them. */
@NullMarked
package dev.waybill.daemon.report;

import org.jspecify.annotations.NullMarked;
