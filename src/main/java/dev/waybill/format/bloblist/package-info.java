/** The list that names the blobs of an export. */
@NullMarked
package dev.waybill.format.bloblist;

import org.jspecify.annotations.NullMarked;
