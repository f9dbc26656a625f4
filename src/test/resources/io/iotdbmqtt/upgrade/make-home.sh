#!/usr/bin/env bash
# Has release 0.1.0 (commit 4d72431) write format-1-home.zip, which Format1HomeIT opens.
# Usage: make-home.sh LAUNCHER_OF_THAT_RELEASE. It needs Mosquitto's clients and the JDK's jar.
set -euo pipefail
release=$(realpath "$1")
result=$(realpath "$(dirname "$0")")/format-1-home.zip
mqtt_port=${PORT:-19883} iotdb_port=$((mqtt_port + 1))
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill; wait; rm -rf "$work"' EXIT
cd "$work"

start() { # home, further arguments
  "$release" run --set http_port=0 --home "$@" >"$1.log" 2>&1 &
  until grep -q Ready. "$1.log"; do kill -0 $! && sleep 0.2; done
}
serve() { start home --set mqtt_port="$mqtt_port" --set iotdb_nodes=127.0.0.1:$iotdb_port; }
sql() { "$release" query --home iotdb --set embedded_port=$iotdb_port "$@"; }
login=(-h 127.0.0.1 -p "$mqtt_port" -u root -P root)
publish() { mosquitto_pub "${login[@]}" -i device -q 1 "$@"; }
as_meter() { publish -u old_meter -P meter_secret "$@"; }
row() { # device, time, value
  printf '{"device":"root.format1.%s","timestamp":%s,"measurements":["v"],"values":[%s]}' "$@"
}

mkdir -p home/routes
cat >home/routes/plant.yaml <<'YAML'
- route:
    id: lines
    from:
      uri: mqtt-server:format1/#
      steps:
        - process:
            ref: format-line
        - to: direct:store
- route:
    id: sparkplug
    from:
      uri: mqtt-server:spBv1.0/#
      steps:
        - to: sparkplug:root.format1
        - to: direct:store
- route:
    id: relay
    from:
      uri: mqtt-server:relay/#
      steps:
        - stop: {}
YAML

start iotdb --set embedded_port=$iotdb_port --set enable_mqtt_service=false
iotdb=$!
sql "create database root.format1"
sql "create user old_meter 'meter_secret'"
sql "grant write on root.format1.** to user old_meter"
date +%s000 >home/began
serve
server=$!

# Kept sessions with queued messages, and retained messages.
mosquitto_sub "${login[@]}" -i kept3 -c -q 2 -t 'relay/queued/#' -E
mosquitto_sub "${login[@]}" -i kept5 -c -q 1 -t 'relay/queued/+' -E -V 5 -x 4294967295
publish -t relay/queued/a -m first
publish -t relay/queued/b -m second -q 2 -V 5 -D publish user-property line 7
publish -t relay/state/pump -m on -r
publish -t relay/state/valve -m '{"open":0.5}' -r -V 5 -D publish content-type application/json

# Dead letters. The mended route of the test replays the first.
publish -t unread/boiler -m '{"celsius":81.5}'
printf '\x00\xff\x1b' | as_meter -t 'unread/é' -s

# The redo log: rows of both models that IoTDB has accepted, with no checkpoint after them.
for time in 1 2 3; do publish -t rows -m "$(row redo "$time" "$time.5")"; done
as_meter -t rows -m "$(row redo_of_meter 1 7.5)"
publish -t format1 -m 'redo,site=a count=4i,level=1.25,note="é",ok=true 1000'

# An NBIRTH at 1,700,000,000,000 ms: the Double "speed" has the alias 1 and the value 1.0.
printf '\x08\x80\xd0\x95\xff\xbc\x31\x12\x14\x0a\x05speed\x10\x01\x20\x0a\x69\0\0\0\0\0\0\xf0\x3f\x18\0' |
  publish -t spBv1.0/group/NBIRTH/node -s
until "$release" status --home home | grep -q 'Backlog  *0 '; do sleep 0.2; done

# The backlog. A restart in its middle puts one half into RocksDB's tables and one into its log.
kill "$iotdb"
wait "$iotdb"
for time in $(seq 1 100); do row backlog "$time" "$time.5" && echo; done | publish -t rows -l
kill -9 "$server"
wait "$server" || true
rm home.log
serve
server=$!
publish -t rows -m "$(row backlog 100 -1.5)" -q 2
as_meter -t rows -m "$(row backlog_of_meter 1 8.5)"
publish -t rows -m '{"device":"root.format1.no_time","measurements":["v"],"values":[9.5]}'
publish -t format1 -m 'backlog,site=b level=2.25 2000'
# An NDATA one millisecond after the birth: the alias 1 has the value 2.0.
printf '\x08\x81\xd0\x95\xff\xbc\x31\x12\x0b\x10\x01\x69\0\0\0\0\0\0\0\x40\x18\x01' |
  publish -t spBv1.0/group/NDATA/node -s
"$release" dead-letters list --json --home home >home/dead-letters.jsonl
"$release" status --home home
kill -9 "$server"
wait "$server" || true
date +%s999 >home/ended

rm home/data/store/LOG* "$result" -f
jar --create --no-manifest --file "$result" -C home .
