/** The logs in which the Azure Import/Export service says what it copied. */
@NullMarked
package dev.waybill.format.drivelog;

import org.jspecify.annotations.NullMarked;
