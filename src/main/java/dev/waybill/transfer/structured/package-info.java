/** Encodes, decodes and checks Structured Body messages in files and pipes. */
@NullMarked
package dev.waybill.transfer.structured;

import org.jspecify.annotations.NullMarked;
