/** What upload, download and repair share: the account, parallel requests, and the service's logs. */
@NullMarked
package dev.waybill.transfer.cloud;

import org.jspecify.annotations.NullMarked;
