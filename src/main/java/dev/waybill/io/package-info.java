/** Files, folders and streams: durable writes, safe names, decompression and progress. */
@NullMarked
package dev.waybill.io;

import org.jspecify.annotations.NullMarked;
