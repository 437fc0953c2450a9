/** The operations, and what they report. Each operation is a package below this one. */
@NullMarked
package dev.waybill.transfer;

import org.jspecify.annotations.NullMarked;
