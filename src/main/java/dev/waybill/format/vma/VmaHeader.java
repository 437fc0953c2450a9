package dev.waybill.format.vma;

import java.util.List;
import java.util.UUID;

/**
 * What an archive holds. The names are untrusted: they may contain anything but NUL.
 *
 * @param ctime when the backup began, in seconds since 1970
 */
public record VmaHeader(UUID uuid, long ctime, List<Config> configs, List<Device> devices) {
    /** The unit in which an archive lists a disk. */
    public static final int CLUSTER = 64 * 1024;

    public static final int MAX_CONFIGS = 256;
    public static final int MAX_CONFIG_BYTES = 0xFFFF;
    public static final long MAX_DEVICE_BYTES = (long) CLUSTER << 32;

    public VmaHeader {
        configs = List.copyOf(configs);
        devices = List.copyOf(devices);
    }

    /** A configuration file. */
    public static final class Config {
        private final String name;
        private final byte[] data;

        public Config(String name, byte[] data) {
            this.name = name;
            this.data = data.clone();
        }

        public String name() {
            return name;
        }

        public byte[] data() {
            return data.clone();
        }
    }

    /** A disk, or the VM's memory. The id runs from 1 to 255. */
    public record Device(int id, String name, long size) {
        /** The memory is a stream whose declared size is only an estimate. */
        public boolean isVmState() {
            return name.equals("vmstate");
        }

        public long clusters() {
            return Math.ceilDiv(size, CLUSTER);
        }
    }
}
