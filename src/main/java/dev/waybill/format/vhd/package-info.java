/** The footer that makes a raw disk image a fixed VHD. */
@NullMarked
package dev.waybill.format.vhd;

import org.jspecify.annotations.NullMarked;
