/** The operations on Amanda archives: list, verify, extract and create. */
@NullMarked
package dev.waybill.transfer.amar;

import org.jspecify.annotations.NullMarked;
