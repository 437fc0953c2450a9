# Each kind of disk gives its own serial: through udev and OSHI, and when it is asked directly.
answers=$(guest "$driver ask $(device SATA-0001) $(device NVME-0001)")
grep 'serial=SATA-0001, model=QEMU HARDDISK' <<<"$answers"
grep 'serial=NVME-0001, model=QEMU NVMe Ctrl' <<<"$answers"

ntfs_disk "$work/usb.img" 32 'AZ USB'
plug USB-0001 "$work/usb.img"
volumes=$(guest "$driver volumes")
echo "$volumes"
grep 'serial=SATA-0001, .*bus=sata' <<<"$volumes"
grep 'serial=NVME-0001, .*bus=nvme' <<<"$volumes"
grep "serial=USB-0001, .*bus=usb.*USB adapter's.*label=AZ USB, .*firstDataVolume=true" <<<"$volumes"
unplug USB-0001
