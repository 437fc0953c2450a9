/** SQLite: runs, checkpoints, and the catalogue of what is on which drive. */
@NullMarked
package dev.waybill.store;

import org.jspecify.annotations.NullMarked;
