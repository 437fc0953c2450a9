/** The destinations that a user can name for a restore, and the unpacking on the way to them. */
@NullMarked
package dev.waybill.transfer.sink;

import org.jspecify.annotations.NullMarked;
