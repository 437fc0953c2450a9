/** Azure Storage's Structured Body, version 1: data in segments, with CRC-64 checksums. */
@NullMarked
package dev.waybill.format.structured;

import org.jspecify.annotations.NullMarked;
