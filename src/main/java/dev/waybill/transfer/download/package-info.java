/** Does the export service's work over the network: for a blob list, or for what an export missed. */
@NullMarked
package dev.waybill.transfer.download;

import org.jspecify.annotations.NullMarked;
