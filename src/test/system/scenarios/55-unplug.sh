# A disk that is pulled in mid-run fails its run, which resumes under another device name. It is pulled twice: from
# under an admin's mount, and from under the daemon's own.
serve "$(import_job pulled AZ-PULLED 'limit-rate: 150K')"
ntfs_disk "$work/pulled.img" 32 AZ-PULLED
plug WD-PULLED01 "$work/pulled.img"
first_name=$(device WD-PULLED01)
mount_by_hand WD-PULLED01 /media/pulled
eventually 'test -e /media/pulled/projects/pulled/plans/file2'
unplug WD-PULLED01
guest 'umount --lazy /media/pulled'
await_run pulled '.state == "failed" and .exitCode == 4 and (.summary | test("was pulled"))'
guest 'test -z "$(ls -A /media/pulled)"'

serve "$(import_job pulled AZ-PULLED 'limit-rate: 150K, mount: true')"
plug WD-PULLED01 "$work/pulled.img"
await_drive WD-PULLED01 '.progress.bytes > 1500000'
unplug WD-PULLED01
await_run pulled '.state == "failed" and .exitCode == 4 and .attempts == 2'
eventually "$nothing_left" 30

serve "$(import_job pulled AZ-PULLED 'mount: true')"
truncate -s 8M "$work/squatter.img"
plug SQUATTER "$work/squatter.img"
plug WD-PULLED01 "$work/pulled.img"
[ "$(device WD-PULLED01)" != "$first_name" ] || fail "the disk came back as $first_name"
await_run pulled '.state == "succeeded" and .attempts == 3'
report pulled | grep '"type":"summary".*"unchangedBlobs":[1-5]'
await_drive WD-PULLED01 '.state == "safe-to-pull"'
holds_projects WD-PULLED01 pulled | grep '<DriveId>WD-PULLED01<'
guest 'test -z "$(ls -A /media/pulled)"'
unplug WD-PULLED01
unplug SQUATTER
