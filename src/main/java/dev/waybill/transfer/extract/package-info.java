/** The folder that the files of an archive or a collection are written into. */
@NullMarked
package dev.waybill.transfer.extract;

import org.jspecify.annotations.NullMarked;
