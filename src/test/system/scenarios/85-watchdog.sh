# The daemon's messages reach systemd's watchdog, which has had no cause to restart it during the scenarios before.
serve ''
eventually 'value() { systemctl show --value -p $1 waybill; }
  test $(($(value WatchdogTimestampMonotonic) - $(value ActiveEnterTimestampMonotonic))) -gt 10000000'
guest 'if journalctl -u waybill -o cat | grep -E "Watchdog timeout|Scheduled restart|internal error"; then exit 1; fi'
