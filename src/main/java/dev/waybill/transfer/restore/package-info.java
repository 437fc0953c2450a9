/** Takes blobs off drives into a sink, checking each range on the way. */
@NullMarked
package dev.waybill.transfer.restore;

import org.jspecify.annotations.NullMarked;
