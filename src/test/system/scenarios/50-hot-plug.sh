# udev's event starts a job on a disk that is plugged in. Its serial is the DriveId, and the SAS comes from systemd.
guest 'cat >/usr/local/bin/tell <<"HOOK"
#!/bin/sh
echo "$WAYBILL_DRIVE_ID $WAYBILL_SAFE_TO_PULL $(jq -r .state) $(grep -c /run/waybill/mnt /proc/1/mounts)" >/run/told
HOOK
  chmod +x /usr/local/bin/tell'
serve "$(import_job hot AZ-HOT 'mount: true, on-success: [/usr/local/bin/tell]')"
ntfs_disk "$work/hot.img" 32 AZ-HOT
plug WD-HOT0001 "$work/hot.img" scsi

await_drive WD-HOT0001 '.state == "safe-to-pull"'
guest "$nothing_left"
eventually 'systemctl show --value -p StatusText waybill | grep -x "WD-HOT0001 safe to pull"'
eventually 'grep -x "WD-HOT0001 yes succeeded 0" /run/told' 20

# What is on the disk once it has been pulled is what counts.
unplug WD-HOT0001
await 'all(.drives[]; .driveId != "WD-HOT0001")'
serve ''
plug WD-HOT0001 "$work/hot.img" scsi
manifest=$(holds_projects WD-HOT0001 hot)
grep '<DriveId>WD-HOT0001</DriveId>' <<<"$manifest"
grep "<ContainerSas>projects?.*sig=$signature<" <<<"$manifest"
report hot | grep -i "\"manifestHash\":\"$(tail -n 1 <<<"$manifest" | cut -c1-32)\""
guest "journalctl >/run/journal.txt; if grep -r $signature /run/journal.txt /var/lib/waybill; then exit 1; fi"
unplug WD-HOT0001
