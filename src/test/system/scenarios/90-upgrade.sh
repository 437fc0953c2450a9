# An upgrade keeps the configuration and the state and starts the service again, and a purge keeps users' data.
serve ''
runs=$(api /api/status | jq -c .runs)
guest 'echo "# mine" >>/etc/waybill/waybill.yaml
  touch /var/lib/waybill/mine /srv/waybill/drop/.mine /etc/waybill/credentials/mine
  before=$(systemctl show --value -p MainPID waybill)
  dpkg --install /payload/waybill.deb
  grep "# mine" /etc/waybill/waybill.yaml
  systemctl is-active waybill
  test "$(systemctl show --value -p MainPID waybill)" != "$before"'
[ "$(api /api/status | jq -c .runs)" = "$runs" ] || fail "the upgrade changed the runs"
guest 'dpkg --purge waybill
  ls /var/lib/waybill/mine /srv/waybill/drop/.mine /etc/waybill/credentials/mine
  test ! -e /usr/lib/waybill
  if systemctl is-active waybill; then exit 1; fi'
