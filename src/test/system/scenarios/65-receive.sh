# A drive that arrives with a manifest is mounted read-only, restored, and left as it was.
serve ''
ntfs_disk "$work/arrival.img" 32 FROM-AFAR
plug WD-ARRIVAL1 "$work/arrival.img" scsi
guest "waybill prepare /srv/projects --to $(device WD-ARRIVAL1) --container projects"
unplug WD-ARRIVAL1
before=$(md5sum <"$work/arrival.img")

serve '  - {name: receive, type: export, drives: {label: "FROM-*"}, mount: true, restore-to: "/srv/restored/{drive-id}"}'
plug WD-ARRIVAL1 "$work/arrival.img" scsi
await_drive WD-ARRIVAL1 '.state == "safe-to-pull"'
guest "$nothing_left; diff -r /srv/projects /srv/restored/WD-ARRIVAL1/projects"
unplug WD-ARRIVAL1
[ "$(md5sum <"$work/arrival.img")" = "$before" ] || fail "the drive was written to"
