# Tasmota: sensors, state, relays, and the devices behind a Zigbee bridge.
#
# Topic:   tele/plug1/SENSOR
# Payload: {"Time":"2025-10-09T08:53:20","AM2301":{"Temperature":21.4,"Humidity":null},"ENERGY":{"Power":[12,40]}}
# Rows:    root.tasmota.plug1.AM2301_Temperature  2025-10-09T08:53:20Z  21.4
#          root.tasmota.plug1.ENERGY_Power_0  2025-10-09T08:53:20Z  12.0
#          root.tasmota.plug1.ENERGY_Power_1  2025-10-09T08:53:20Z  40.0
#
# Tasmota writes its local time, which is read in time_zone (UTC above). Add timeZone below if the
# devices keep another. Until a device has set its clock, its rows get the receive time.

- route: {id: tasmota-telemetry, from: {uri: "mqtt-server:tele/#", steps: [to: direct:tasmota]}}
- route: {id: tasmota-answers, from: {uri: "mqtt-server:stat/#", steps: [to: direct:tasmota]}}

# FullTopic %topic%/%prefix%/ and tasmota/%topic%/%prefix%/. For another, add lines like these:
- route: {id: tasmota-telemetry-2, from: {uri: "mqtt-server:+/tele/+", steps: [to: direct:tasmota]}}
- route: {id: tasmota-answers-2, from: {uri: "mqtt-server:+/stat/+", steps: [to: direct:tasmota]}}
- route: {id: tasmota-telemetry-3, from: {uri: "mqtt-server:tasmota/+/tele/+", steps: [to: direct:tasmota]}}
- route: {id: tasmota-answers-3, from: {uri: "mqtt-server:tasmota/+/stat/+", steps: [to: direct:tasmota]}}

- route:
    id: tasmota
    from:
      uri: direct:tasmota
      steps:
        - choice:
            when:
              # Not from Tasmota, whose last level is in capitals.
              - simple: "${header.CamelMqttTopic} !regex '.+/([A-Z][A-Z0-9_]*|Zb[A-Za-z]+)'"
                steps:
                  - process:
                      ref: "format-{{mqtt_payload_formatter:json}}"
                  - to: direct:store
                  - stop: {}
              # The prefix moves to the front.
              - simple: "${header.CamelMqttTopic} regex '.+/tele/[^/]+'"
                steps:
                  - setHeader:
                      name: CamelMqttTopic
                      simple: "tele/${replace(/tele/,/,${header.CamelMqttTopic})}"
              - simple: "${header.CamelMqttTopic} regex '.+/stat/[^/]+'"
                steps:
                  - setHeader:
                      name: CamelMqttTopic
                      simple: "stat/${replace(/stat/,/,${header.CamelMqttTopic})}"
        - choice:
            when:
              - simple: "${header.CamelMqttTopic} regex 'stat/.+/POWER[0-9]*'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.tasmota.{topic[1:-1]}
              # Among the answers to commands: buttons, switches, shutters, lights and receivers.
              - simple: "${header.CamelMqttTopic} regex '.+/RESULT' && ${bodyAs(String)} startsWith '{' && ${bodyAs(String)} !contains 'ZbReceived'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.tasmota.{topic[1:-1]}
                        time: /Epoch | /Time
                        timeUnit: s
                        timeNotBefore: 2016-01-01
                        include: >-
                          Button*_Action, Switch*_Action, Shutter*_Position, Shutter*_Tilt,
                          Dimmer, Color, CT, *Received
                        types: "*Data=TEXT, *Cmnd=TEXT, Color=TEXT"
                        warnUnmatched: false
              # Last wills, logs, and answers other than those to "Status 0", 8, 10 and 11.
              - simple: "${header.CamelMqttTopic} !regex 'tele/.+/(SENSOR|STATE|ENERGY|ZbReceived)|stat/.+/STATUS(0|8|10|11)' && ${bodyAs(String)} !contains '\"ZbReceived\"'"
                steps:
                  - stop: {}
              # A Zigbee device with no key around it (SetOption119).
              - simple: '${bodyAs(String)} regex ''(?s)(.*"ZbReceived"\s*:)?\s*\{\s*"Device"\s*:\s*"0x.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /ZbReceived | .
                        device: root.tasmota.{topic[1]}.{/Name | /Device}
                        time: ../Time
                        timeUnit: s
                        timeNotBefore: 2016-01-01
                        types: Device=TEXT, *Version=TEXT, *Id=TEXT, RGB=TEXT, *!*=TEXT, *<*=TEXT
                        warnUnmatched: false
              # Zigbee devices by key, also without ZbReceived (SetOption100 and 118).
              - simple: '${bodyAs(String)} regex ''(?s).*("ZbReceived"|"Device"\s*:\s*"0x).*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /ZbReceived/* | /*
                        device: root.tasmota.{topic[1]}.{key}
                        time: ../Time
                        timeUnit: s
                        timeNotBefore: 2016-01-01
                        types: Device=TEXT, Name=TEXT, *Version=TEXT, *Id=TEXT, RGB=TEXT, *!*=TEXT, *<*=TEXT
                        warnUnmatched: false
              # The dotted time of version 5.
              - simple: '${bodyAs(String)} regex ''(?s).*"Time"\s*:\s*"\d{4}\.\d\d\..*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /StatusSNS | /StatusSTS | .
                        device: root.tasmota.{topic[1:-1]}
                        time: /Time
                        timePattern: yyyy.MM.dd HH:mm:ss
                        timeNotBefore: 2016-01-01
                        missing: nan, inf
                        types: "*Id=TEXT, *Address=TEXT"
                        warnUnmatched: false
            otherwise:
              steps:
                - to:
                    uri: mapping:json
                    parameters:
                      each: /StatusSNS | /StatusSTS | .
                      device: root.tasmota.{topic[1:-1]}
                      time: /Epoch | /Time
                      timeUnit: s
                      timeNotBefore: 2016-01-01
                      missing: nan, inf
                      # Hexadecimal, which now and then looks like a number.
                      types: "*Id=TEXT, *UID=TEXT, *Address=TEXT, *mac=TEXT, Color=TEXT"
                      warnUnmatched: false
        - to: direct:store

# Relayed, and not stored.
- route: {id: tasmota-commands, from: {uri: "mqtt-server:cmnd/#", steps: [stop: {}]}}
- route: {id: tasmota-commands-2, from: {uri: "mqtt-server:+/cmnd/+", steps: [stop: {}]}}
- route: {id: tasmota-commands-3, from: {uri: "mqtt-server:tasmota/+/cmnd/+", steps: [stop: {}]}}
- route: {id: tasmota-discovery, from: {uri: "mqtt-server:tasmota/discovery/#", steps: [stop: {}]}}
- route: {id: tasmota-home-assistant, from: {uri: "mqtt-server:homeassistant/+/+/config", steps: [stop: {}]}}
