/** Writes disk images to block devices, after making sure that nothing else depends on them. */
@NullMarked
package dev.waybill.drive.block;

import org.jspecify.annotations.NullMarked;
