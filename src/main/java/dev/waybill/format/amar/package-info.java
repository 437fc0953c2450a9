/** Amanda archives: a pull parser and a writer, both streaming. */
@NullMarked
package dev.waybill.format.amar;

import org.jspecify.annotations.NullMarked;
