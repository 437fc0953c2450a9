/** Keep volumes, and the operations that store, fetch and check collections in them. */
@NullMarked
package dev.waybill.transfer.keep;

import org.jspecify.annotations.NullMarked;
