# The package runs on a host with no JDK, and udev wakes the daemon.
guest 'if command -v java; then exit 1; fi'
expect '^waybill [0-9.]+$' 'waybill --version'
expect '^enabled$' 'systemctl is-enabled waybill'
expect '^700$' 'stat -c %a /run/waybill/mnt'
guest 'test -d /srv/waybill/drop; rm -f /run/waybill/hotplug/*'
truncate -s 8M "$work/blank.img"
plug BLANK-0001 "$work/blank.img"
guest 'test -e /run/waybill/hotplug/event'
unplug BLANK-0001
