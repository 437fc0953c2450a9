/** What every operation on a drive shares: opening it, reading its blobs, and hashing in a pipeline. */
@NullMarked
package dev.waybill.transfer.engine;

import org.jspecify.annotations.NullMarked;
