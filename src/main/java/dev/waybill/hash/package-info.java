/** MD5 in vector lanes, and CRC-64. */
@NullMarked
package dev.waybill.hash;

import org.jspecify.annotations.NullMarked;
