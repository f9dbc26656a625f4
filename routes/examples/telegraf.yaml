# Telegraf's MQTT output, as line protocol, JSON or single fields: a table for each measurement.
#
# Topic:   telegraf/web1/mem
# Payload: mem,host=web1 used_percent=41.5 1760000000000000000
# Rows:    telegraf.mem[host=web1].used_percent  2025-10-09T08:53:20Z  41.5
#
# Topic:   telegraf/web1/mem
# Payload: {"name":"mem","tags":{"host":"web1"},"fields":{"used_percent":41.5},"timestamp":1760000000}
# Rows:    telegraf.mem[host=web1].used_percent  2025-10-09T08:53:20Z  41.5

- route:
    id: telegraf
    from:
      uri: "mqtt-server:telegraf/#"
      steps:
        - choice:
            when:
              - simple: '${bodyAs(String)} regex ''(?s)\W*\{.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /metrics | .
                        database: telegraf
                        table: /name
                        tags: /tags
                        fields: /fields | .
                        time: /timestamp
                        timeUnit: auto
                        optional: true
                        warnUnmatched: false
              # layout = "field", on telegraf/<host>/<measurement>/<field>.
              - simple: "${header.CamelMqttTopic} regex 'telegraf(/[^/]+){3}' && ${bodyAs(String)} !contains '='"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        database: telegraf
                        table: "{topic[2]}"
                        tags: host={topic[1]}
              # Lines that end in epoch seconds. The usual nanoseconds need no unit.
              - simple: '${bodyAs(String)} regex ''(?s).* \d{10}\s*'''
                steps:
                  - process:
                      ref: format-line?timeUnit=s
            otherwise:
              steps:
                - process:
                    ref: format-line
        - to: direct:store
