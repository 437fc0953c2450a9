/** Fills drives from sources: plan, copy and hash, read back, write the manifest. */
@NullMarked
package dev.waybill.transfer.prepare;

import org.jspecify.annotations.NullMarked;
