/** Reads and checks the configuration, into records. */
@NullMarked
package dev.waybill.config;

import org.jspecify.annotations.NullMarked;
