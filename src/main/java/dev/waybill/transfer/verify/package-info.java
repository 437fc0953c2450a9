/** Checks a drive against its manifest. */
@NullMarked
package dev.waybill.transfer.verify;

import org.jspecify.annotations.NullMarked;
