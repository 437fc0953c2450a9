/** The sources that a user can name: archives and collections, beside plain files. */
@NullMarked
package dev.waybill.transfer.source;

import org.jspecify.annotations.NullMarked;
