# The service tells systemd that it is ready and alive, and its log lines have priorities.
serve ''
expect 'Active: active .running' 'systemctl status waybill'
guest 'waybill config check /etc/waybill/waybill.yaml'
eventually 'systemctl show --value -p StatusText waybill | grep -x "Waiting for drives"'
guest 'curl -sS --fail localhost:8742/healthz; curl -sS --fail localhost:8742/ | grep -i "<title>"'
expect '^waybill_healthy.* 1.0$' 'curl -sS --fail localhost:8742/metrics'
expect '^600 root$' 'stat -c "%a %U" /var/lib/waybill/control.sock'

guest 'echo hello >/srv/waybill/drop/letter.txt'
eventually 'journalctl -u waybill -o cat -p warning..warning | grep "^/srv/waybill/drop/letter.txt: no job matches"'
expect '^Waybill is running' 'journalctl -u waybill -o cat -p info..info'
guest 'rm /srv/waybill/drop/letter.txt; if journalctl -u waybill -o cat | grep -E "^WARNING:|SLF4J"; then exit 1; fi'
