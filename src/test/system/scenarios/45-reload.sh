# A reload takes a good configuration. A bad one fails it, names the line, and leaves the old jobs at work.
serve ''
pid=$(guest 'systemctl show --value -p MainPID waybill')
write_config '  - {name: unpack, type: restore-vm, archives: "reload-*", extract-to: /srv/unpacked}'
guest 'systemctl reload waybill'

write_config '  - {name: other, type: export, restore-too: /srv/restored}'
guest 'if systemctl reload waybill; then exit 1; fi'
expect 'waybill.yaml:6.*restore-to' 'journalctl -u waybill -o cat -p err..err'

guest 'cp /payload/vma/all-zero.vma /srv/waybill/drop/reload-1.vma'
await_run unpack '.state == "succeeded"'
guest 'ls /srv/unpacked/reload-1/*.raw; rm /srv/waybill/drop/reload-1.vma'
expect "^$pid$" 'systemctl show --value -p MainPID waybill'
