# Sourced by run: configures the guest's service and asks it questions. A JVM starts slowly there, so these use HTTP.

signature=c3lzdGVtLXRlc3Q

# write_config JOBS: no scheduled scan comes during the test, so whatever starts was started by an event.
write_config() {
  guest "cat >/etc/waybill/waybill.yaml <<'YAML'
state-dir: /var/lib/waybill
drop-dir: /srv/waybill/drop
settle: 1s
scan: {schedule: every 1d, mount-roots: [/media]}
jobs:
$1
YAML"
}

# serve JOBS: has the service run with these jobs, the folder /srv/projects, and a SAS for the container "projects".
serve() {
  local reloads="journalctl -u waybill -o cat | grep -c '^reloaded' || true" before
  write_config "$1"
  if attempt 'systemctl is-active --quiet waybill && test -e /run/credentials/waybill.service/secret_projects.sas'; then
    before=$(guest "$reloads")
    guest 'systemctl kill --kill-whom=main --signal=HUP waybill'
    eventually "test \$($reloads) -gt $before" 60
  else
    guest "echo \"projects?sv=2022-11-02&sr=c&sp=rwdl&se=\$(date -d '90 days' +%F)&sig=$signature\" \
        >/etc/waybill/credentials/projects.sas
      mkdir -p /srv/projects/plans
      for i in 1 2 3 4 5 6; do head -c 1M /dev/urandom >/srv/projects/plans/file\$i; done
      systemctl restart waybill"
  fi
}

# import_job NAME LABEL MORE: prints a job that copies /srv/projects to projects/NAME.
import_job() {
  echo "  - {name: $1, type: import, drives: {label: $2}, sources: {path: /srv/projects, container: projects/$1},"
  echo "     sas-file: 'credential:secret_projects.sas', $3}"
}

# api PATH: prints the status server's answer. Bash fetches it, since curl starts slowly in the guest too.
api() {
  guest "exec 3<>/dev/tcp/127.0.0.1/8742; printf 'GET $1 HTTP/1.0\r\nHost: localhost:8742\r\n\r\n' >&3; cat <&3" |
    sed '1,/^\r$/d'
}

# await CONDITION [SECONDS]: waits until jq finds the condition true of the status.
await() {
  local deadline=$((SECONDS + ${2:-240})) status
  until status=$(api /api/status) && [ "$(jq "$1" <<<"$status")" = true ]; do
    ((SECONDS < deadline)) || fail "never true: $1"$'\n'"$status"
    sleep 1
  done
}

# await_run JOB CONDITION [SECONDS]: the same for the job's latest run.
await_run() {
  await "[.runs[] | select(.job == \"$1\")] | max_by(.id) | $2" "${3:-}"
}

# await_drive ID CONDITION: the same for the drive with this id.
await_drive() {
  await "any(.drives[]; .driveId == \"$1\" and ($2))"
}

# report JOB: prints the JSON objects in the report of the job's latest run.
report() {
  api "/api/runs/$(api /api/status | jq "[.runs[] | select(.job == \"$1\") | .id] | max")" | jq -c '.entries[].event'
}

# mount_by_hand SERIAL FOLDER: as an admin would. A mount causes no udev event, so this asks for one.
mount_by_hand() {
  local volume
  volume=$(device "$1")2
  guest "mkdir -p $2; mount -t ntfs-3g -o windows_names,big_writes $volume $2; udevadm trigger --action=change $volume"
}

# holds_projects SERIAL JOB: checks the copy without Waybill's help, and prints the manifest's head and MD5.
holds_projects() {
  guest "mount -t ntfs-3g -o ro $(device "$1")2 /mnt
    trap 'umount /mnt' EXIT
    diff -r /srv/projects /mnt/projects/$2
    head -n 8 /mnt/DriveManifest.xml
    md5sum /mnt/DriveManifest.xml"
}

nothing_left='test -z "$(ls -A /run/waybill/mnt)"; test "$(dmsetup ls | grep -c waybill)" = 0'
