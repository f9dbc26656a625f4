# Shelly: notifications and status topics of Gen2 and later, and the topics of Gen1.
#
# Topic:   shellyplus1pm-a8032ab1/events/rpc
# Payload: {"method":"NotifyStatus","params":{"ts":1760000000.37,"switch:0":{"id":0,"apower":8.4}}}
# Rows:    root.shelly.`shellyplus1pm-a8032ab1`.`switch:0_apower`  2025-10-09T08:53:20.370Z  8.4
#
# Topic:   shellies/shellyplug-s-7c87ce/relay/0/power
# Payload: 61.25
# Rows:    root.shelly.`shellyplug-s-7c87ce`.relay_0_power  now  61.25
#
# A Gen2 device is named by its topic prefix. One of a single level is taken, and any that starts
# with shellies/ or shelly/. For another, add a line like these:

- route: {id: shelly-shellies, from: {uri: "mqtt-server:shellies/#", steps: [to: direct:shelly]}}
- route: {id: shelly-shelly, from: {uri: "mqtt-server:shelly/#", steps: [to: direct:shelly]}}
- route: {id: shelly-events, from: {uri: "mqtt-server:+/events/rpc", steps: [to: direct:shelly]}}
- route: {id: shelly-events-2, from: {uri: "mqtt-server:+/+/events/rpc", steps: [to: direct:shelly]}}
- route: {id: shelly-status, from: {uri: "mqtt-server:+/status/#", steps: [to: direct:shelly]}}

- beans:
    # Makes a record of each event, and of each period of an energy meter: name, value and time.
    - name: shelly-event-decoder
      type: io.iotdbmqtt.gateway.ShellyEventDecoder

- route:
    id: shelly
    from:
      uri: direct:shelly
      steps:
        - choice:
            when:
              - simple: "${header.CamelMqttTopic} endsWith '/events/rpc' && ${bodyAs(String)} contains '\"NotifyEvent\"'"
                steps:
                  - process:
                      ref: shelly-event-decoder
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /*
                        device: root.shelly.{topic[:-2]}
                        time: /time
                        timeUnit: s
                        timeNotBefore: 2016-01-01
                        name: /name
                        value: /value
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} endsWith '/events/rpc' && ${bodyAs(String)} contains '\"params\"'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /params
                        device: root.shelly.{topic[:-2]}
                        time: /ts
                        timeUnit: s
                        timeNotBefore: 2016-01-01
                        exclude: "*:*0_id, *:*1_id, *:*2_id, *:*3_id, *:*4_id, *:*5_id, *:*6_id, *:*7_id, *:*8_id, *:*9_id"
                        types: "*_mac=TEXT, *_ssid=TEXT, *_version=TEXT"
                        warnUnmatched: false
              # Gen1's whole status. Valves and motion sensors send some readings nowhere else.
              - simple: "${header.CamelMqttTopic} regex 'shellies/[^/]+/info'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.shelly.{topic[1]}
                        name: info
                        include: info_thermostats, info_tmp, info_hum, info_lux, info_bat, info_sensor
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} regex 'shell(y|ies).*/(online|announce|settings|set|rpc|debug/log|error/[^/]+|command(/.*)?)'"
                steps:
                  - stop: {}
              - simple: "${header.CamelMqttTopic} regex 'shell(y|ies).*/status/[^/]+|.+/status/([a-z0-9_]+:[0-9]+|[a-z]+_ui|sys|wifi|eth|ble|cloud|mqtt|ws|ui|bthome|knx|matter|modbus|zigbee)' && ${bodyAs(String)} contains '{'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.shelly.{topic[:-2]}
                        name: "{topic[-1]}"
                        exclude: "*:*0_id, *:*1_id, *:*2_id, *:*3_id, *:*4_id, *:*5_id, *:*6_id, *:*7_id, *:*8_id, *:*9_id"
                        types: "*_mac=TEXT, *_ssid=TEXT, *_version=TEXT"
                        warnUnmatched: false
              # An add-on sends 999 for a sensor that it cannot read.
              - simple: "${header.CamelMqttTopic} regex 'shellies/[^/]+/ext_(temperature|temperature_f|humidity)/[0-9]+'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.shelly.{topic[1]}
                        name: "{levels[2:]}"
                        missing: 999
              - simple: "${header.CamelMqttTopic} regex 'shellies/[^/]+/ext_(temperatures|temperatures_f|humidities)'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.shelly.{topic[1]}
                        name: "{topic[2]}"
                        missing: 999
                        types: "*_hwID=TEXT"
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} regex 'shellies/.+/.+' && ${bodyAs(String)} contains '{'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.shelly.{topic[1]}
                        name: "{levels[2:]}"
                        missing: '""'
              - simple: "${header.CamelMqttTopic} regex 'shellies/.+/.+'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.shelly.{topic[1]}
                        name: "{levels[2:]}"
              # The whole status, which answers the command status_update: its components.
              - simple: '${header.CamelMqttTopic} regex ''shelly.*/status|[^/]+/status'' && ${bodyAs(String)} regex ''(?s).*"sys"\s*:.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.shelly.{topic[:-1]}
                        include: "*:*"
                        exclude: "*:*0_id, *:*1_id, *:*2_id, *:*3_id, *:*4_id, *:*5_id, *:*6_id, *:*7_id, *:*8_id, *:*9_id"
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} regex 'shelly.*/status' && ${bodyAs(String)} !contains '{'"
                steps:
                  - stop: {}
              # Under a prefix of the user's, housekeeping is known by its form.
              - simple: "${header.CamelMqttTopic} regex '[^/]+/(command|error)/[a-z0-9_]+:[0-9]+'"
                steps:
                  - stop: {}
              - simple: "${header.CamelMqttTopic} endsWith '/online' && ${bodyAs(String)} in 'true,false'"
                steps:
                  - stop: {}
              - simple: "${header.CamelMqttTopic} regex '[^/]+/command(/[^/]+)?' && ${bodyAs(String)} in 'announce,status_update'"
                steps:
                  - stop: {}
              - simple: '${header.CamelMqttTopic} regex ''[^/]+/(rpc|announce|status)'' && ${bodyAs(String)} regex ''(?s).*"(method|src|gen)"\s*:.*'''
                steps:
                  - stop: {}
              - simple: '${header.CamelMqttTopic} endsWith ''/debug/log'' && ${bodyAs(String)} !regex ''(?s)\W*\{.*'''
                steps:
                  - stop: {}
            # Not from a Shelly.
            otherwise:
              steps:
                - process:
                    ref: "format-{{mqtt_payload_formatter:json}}"
        - to: direct:store

# Housekeeping: relayed, and not stored.
- route: {id: shelly-online, from: {uri: "mqtt-server:+/online", steps: [to: direct:shelly]}}
- route: {id: shelly-online-2, from: {uri: "mqtt-server:+/+/online", steps: [to: direct:shelly]}}
- route: {id: shelly-announce, from: {uri: "mqtt-server:+/announce", steps: [to: direct:shelly]}}
- route: {id: shelly-requests, from: {uri: "mqtt-server:+/rpc", steps: [to: direct:shelly]}}
- route: {id: shelly-commands, from: {uri: "mqtt-server:+/command/#", steps: [to: direct:shelly]}}
- route: {id: shelly-errors, from: {uri: "mqtt-server:+/error/+", steps: [to: direct:shelly]}}
- route: {id: shelly-log, from: {uri: "mqtt-server:+/debug/log", steps: [to: direct:shelly]}}
