/** The Azure Import/Export drive manifest, and the metadata and properties files that it names. */
@NullMarked
package dev.waybill.format.manifest;

import org.jspecify.annotations.NullMarked;
