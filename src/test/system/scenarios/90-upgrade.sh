# An upgrade keeps the configuration and the state, and a purge keeps users' data.
guest 'echo "# mine" >>/etc/waybill/waybill.yaml
  mkdir -p /var/lib/waybill
  touch /var/lib/waybill/mine /srv/waybill/drop/.mine /etc/waybill/credentials/mine
  dpkg --install /payload/waybill.deb
  grep "# mine" /etc/waybill/waybill.yaml
  dpkg --purge waybill
  ls /var/lib/waybill/mine /srv/waybill/drop/.mine /etc/waybill/credentials/mine
  test ! -e /usr/lib/waybill
  if systemctl is-active waybill; then exit 1; fi'
