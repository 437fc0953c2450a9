/** Proxmox's VMA archives: a header with a VM's configuration, then extents with its disks' clusters. */
@NullMarked
package dev.waybill.format.vma;

import org.jspecify.annotations.NullMarked;
