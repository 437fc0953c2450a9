# Each kind of disk gives its own serial: through udev and OSHI, and when it is asked directly.
answers=$(guest "$driver ask $(device SATA-0001) $(device NVME-0001)")
grep 'serial=SATA-0001, model=QEMU HARDDISK' <<<"$answers"
grep 'serial=NVME-0001, model=QEMU NVMe Ctrl' <<<"$answers"

ntfs_disk "$work/usb.img" 32 'AZ USB'
plug USB-0001 "$work/usb.img"
drives=$(guest 'waybill drives --json')
echo "$drives"
grep '"SATA-0001"' <<<"$drives" | grep '"sata"'
grep '"NVME-0001"' <<<"$drives" | grep '"nvme"'
grep '"USB-0001"' <<<"$drives" | grep '"usb"' | grep "USB adapter's"
grep '"AZ USB"' <<<"$drives"
unplug USB-0001
