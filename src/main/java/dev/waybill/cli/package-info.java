/** One file a command: parse, call one operation, print. */
@NullMarked
package dev.waybill.cli;

import org.jspecify.annotations.NullMarked;
