/** Physical drives: their identity, their mounts, and unlocking them. */
@NullMarked
package dev.waybill.drive;

import org.jspecify.annotations.NullMarked;
