/** The files of WAImportExport: dataset.csv comes in, and what an Azure order asks for goes out. */
@NullMarked
package dev.waybill.transfer.dataset;

import org.jspecify.annotations.NullMarked;
