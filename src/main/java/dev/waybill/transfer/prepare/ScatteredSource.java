package dev.waybill.transfer.prepare;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/**
 * A source that can only be read from end to end, and gives its items' bytes in an order of its own, as an archive
 * does. The bytes are written to the drive as they come, and hashed from there. The scan has read them all before, so
 * an item's locator holds their checksum, and no blob is listed unless the drive gives back bytes that match it.
 *
 * <p>An item's {@code dataBytes} are exactly those that are delivered, and the rest of it is zero. While its stamp
 * stays the same its bytes come in the same order, so a count of them is a checkpoint.
 */
public interface ScatteredSource extends Source {
    /** One pass, which serves all of a drive's items. An error of the delivery is passed on as it is. */
    void deliver(Delivery delivery) throws IOException;

    @Override
    default Content open(Item item) {
        throw new UnsupportedOperationException("the items of " + identity() + " are delivered, not opened");
    }

    /** Takes the pieces of items, which it knows by their numbers. */
    interface Delivery {
        /** Whether the pass may end here. Ask often, as this also stops a run that is cancelled. */
        boolean isDone() throws IOException;

        boolean wants(int number);

        /** A piece of an item that is not wanted is dropped. */
        void piece(int number, long position, MemorySegment data) throws IOException;
    }

    /**
     * What an item's locator holds.
     *
     * @param number the source counts its items from zero
     * @param checksum the item's {@link dev.waybill.hash.ScatterSum}
     */
    record Key(int number, long checksum) {
        public String locator() {
            return number + ":" + checksum;
        }

        static Key of(Item item) {
            int colon = item.locator().indexOf(':');
            return new Key(
                    Integer.parseInt(item.locator().substring(0, colon)),
                    Long.parseLong(item.locator().substring(colon + 1)));
        }
    }
}
