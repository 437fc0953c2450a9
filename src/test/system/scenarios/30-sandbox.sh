# Under the unit's own restrictions, BitLocker unlocks through cryptsetup and through dislocker, the key arrives as a
# credential, and what a daemon leaves mounted is unmounted and locked after it. A drive that is pulled is cleared away.
bitlocker_disk "$work/locked.img" SECRET
plug LOCKED-0001 "$work/locked.img"
volume=$(device LOCKED-0001)2
guest "systemctl stop waybill
  printf '%s\n' 000011-000011-000011-000011-000011-000011-000011-000011 $recovery_password >/etc/waybill/credentials/keys
  sed -e 's|^Type=.*|Type=oneshot|' -e '/^Restart\|^Watchdog\|^ExecReload/d' \
    -e 's|^ExecStart=.*|ExecStart=$driver write $volume %d/secret_keys\nStandardOutput=append:/run/driver.log|' \
    /lib/systemd/system/waybill.service >/run/systemd/system/driver.service
  systemctl daemon-reload"

hold() {
  guest "$driver hold $(device LOCKED-0001)2 /etc/waybill/credentials/keys >/run/hold.log 2>&1 &"
  eventually 'grep "holding: written" /run/hold.log'
}
unlock() {
  guest 'rm -f /run/driver.log; systemctl start driver || { cat /run/driver.log; exit 1; }'
  expect 'serial=LOCKED-0001.*fileSystem=ntfs, label=SECRET.*bitLocker=true, firstDataVolume=true' 'cat /run/driver.log'
  expect 'obstacle to a read-back: null' 'cat /run/driver.log'
  expect "$1 /run/waybill/mnt/driver fuse" 'cat /run/driver.log'
  guest "$nothing_left"
}
unlock '/dev/mapper/waybill-\S+'
guest 'chmod -x /sbin/cryptsetup'
trap "guest 'chmod +x /sbin/cryptsetup'" EXIT
unlock dislocker-file
guest 'chmod +x /sbin/cryptsetup'

hold
unplug LOCKED-0001
eventually "grep 'was pulled' /run/hold.log; $nothing_left"
plug LOCKED-0001 "$work/locked.img"
hold
guest 'touch /run/release'
eventually "grep closed /run/hold.log; $nothing_left"
unplug LOCKED-0001
guest 'rm /etc/waybill/credentials/keys /run/release'
