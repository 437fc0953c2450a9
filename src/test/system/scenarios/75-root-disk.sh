# The guest's own root disk is refused, by a job and by the command, even where overwriting is allowed.
serve '  - {name: mistake, type: restore-vm, archives: "mistake-*", devices: {drive-scsi0: /dev/disk/by-id/virtio-ROOT},
     overwrite: true}'
guest 'cp /payload/vma/one-disk.vma /srv/waybill/drop/mistake-1.vma'
await_run mistake '.exitCode == 3 and (.summary | test("backs the running system"))'
guest 'rm /srv/waybill/drop/mistake-1.vma'

expect 'backs the running system' 'code=0
  waybill vma extract /payload/vma/one-disk.vma --map drive-scsi0=/dev/vda --overwrite || code=$?
  test $code = 3'
expect 'running system' 'code=0
  waybill prepare /etc/hostname --to /dev/vda --container box || code=$?
  test $code = 3 && test ! -e /box'
expect '^ext4$' 'blkid --probe -o value -s TYPE /dev/vda'
