/** Safe XML input and indented XML output, for the codecs of the Azure formats. */
@NullMarked
package dev.waybill.format.xml;

import org.jspecify.annotations.NullMarked;
