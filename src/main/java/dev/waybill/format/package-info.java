/** What the codecs share. Each format is a package below this one. */
@NullMarked
package dev.waybill.format;

import org.jspecify.annotations.NullMarked;
