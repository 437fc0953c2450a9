/** Packs: Amanda archives of small files, with an index that holds their times. */
@NullMarked
package dev.waybill.format.pack;

import org.jspecify.annotations.NullMarked;
