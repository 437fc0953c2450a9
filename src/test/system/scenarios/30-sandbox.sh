# Under the unit's own restrictions, BitLocker unlocks through cryptsetup and through dislocker, the key arrives as a
# credential, and what a daemon leaves mounted is unmounted and locked after it.
bitlocker_disk "$work/locked.img" SECRET
plug LOCKED-0001 "$work/locked.img"
volume=$(device LOCKED-0001)2
guest "systemctl stop waybill
  printf '%s\n' 000011-000011-000011-000011-000011-000011-000011-000011 $recovery_password >/etc/waybill/credentials/keys
  sed -e 's|^Type=.*|Type=oneshot|' -e '/^Restart\|^Watchdog\|^ExecReload/d' \
    -e 's|^ExecStart=.*|ExecStart=$driver write $volume %d/secret_keys\nStandardOutput=append:/run/driver.log|' \
    /lib/systemd/system/waybill.service >/run/systemd/system/driver.service
  systemctl daemon-reload"

unlock() {
  guest 'rm -f /run/driver.log; systemctl start driver || { cat /run/driver.log; exit 1; }'
  expect 'serial=LOCKED-0001.*fileSystem=ntfs, label=SECRET.*bitLocker=true, firstDataVolume=true' 'cat /run/driver.log'
  expect 'obstacle to a read-back: null' 'cat /run/driver.log'
  expect "$1 /run/waybill/mnt/driver fuse" 'cat /run/driver.log'
  guest 'test -z "$(ls -A /run/waybill/mnt)"; test "$(dmsetup ls | grep -c waybill)" = 0'
}
unlock '/dev/mapper/waybill-\S+'
guest 'chmod -x /sbin/cryptsetup'
trap "guest 'chmod +x /sbin/cryptsetup'" EXIT
unlock dislocker-file
unplug LOCKED-0001
guest 'rm /etc/waybill/credentials/keys'
