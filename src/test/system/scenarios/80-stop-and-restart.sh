# A stop in mid-run ends the daemon within 10 seconds, and leaves nothing of its own mounted. The next start resumes,
# on that drive and on one that an admin had mounted all along.
jobs_with() {
  import_job own AZ-OWN "mount: true, $1"
  import_job found AZ-FOUND "unmount: true, $1"
}
serve "$(jobs_with 'limit-rate: 50K')"
ntfs_disk "$work/own.img" 32 AZ-OWN
ntfs_disk "$work/found.img" 32 AZ-FOUND
plug WD-OWN00001 "$work/own.img" scsi
plug WD-FOUND001 "$work/found.img" scsi
mount_by_hand WD-FOUND001 /media/found
await_drive WD-OWN00001 '.progress.bytes > 0'
await_drive WD-FOUND001 '.progress.bytes > 0'
eventually 'systemctl show --value -p StatusText waybill | grep -E "WD-FOUND001 [a-z ]+ [0-9]+%"' 20

took=$(guest 'systemctl stop waybill
  value() { systemctl show --value -p $1 waybill; }
  test "$(value Result) $(value ExecMainStatus)" = "success 0"
  echo $((($(value ExecMainExitTimestampMonotonic) - $(value ActiveExitTimestampMonotonic)) / 1000))')
echo "The daemon stopped in $took ms"
((took > 0 && took < 10000)) || fail "that is not within 10 seconds"
guest "$nothing_left; mountpoint /media/found; test ! -e /media/found/DriveManifest.xml"

write_config "$(jobs_with 'read-back: true')"
guest 'systemctl start waybill'
for job in own found; do
  await_run $job '.state == "succeeded" and .attempts == 2'
done
await_drive WD-OWN00001 '.state == "safe-to-pull"'
await_drive WD-FOUND001 '.state == "safe-to-pull"'
guest "$nothing_left; if mountpoint /media/found; then exit 1; fi"
holds_projects WD-OWN00001 own
holds_projects WD-FOUND001 found
unplug WD-OWN00001
unplug WD-FOUND001
