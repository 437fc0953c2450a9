/** Verifies, extracts and creates VMA archives. */
@NullMarked
package dev.waybill.transfer.vm;

import org.jspecify.annotations.NullMarked;
