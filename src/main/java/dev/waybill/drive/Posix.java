package dev.waybill.drive;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Pointer;

/** The C library's functions for talking to drives and to systemd. */
interface Posix extends Library {
    Posix C = Native.load("c", Posix.class);

    int open(String path, int flags);

    int close(int descriptor);

    int ioctl(int descriptor, long request, Pointer argument);

    int socket(int domain, int type, int protocol);

    long sendto(int descriptor, byte[] message, long length, int flags, byte[] address, int addressLength);
}
