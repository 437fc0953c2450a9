/** Arvados Keep manifests: parsing, the normal form and the portable data hash. */
@NullMarked
package dev.waybill.format.keep;

import org.jspecify.annotations.NullMarked;
