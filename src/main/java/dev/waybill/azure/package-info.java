/** The Blob service, behind a synchronous facade that checks every byte of content in both directions. */
@NullMarked
package dev.waybill.azure;

import org.jspecify.annotations.NullMarked;
