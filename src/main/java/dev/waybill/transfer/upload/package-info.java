/** Does the import service's work over the network: for a whole drive, or for what an import missed. */
@NullMarked
package dev.waybill.transfer.upload;

import org.jspecify.annotations.NullMarked;
