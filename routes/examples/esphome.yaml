# ESPHome: the state of every component, by node and kind.
#
# Topic:   porch/sensor/air_temp/state
# Payload: 18.4
# Rows:    root.esphome.porch.sensor.air_temp  now  18.4
#
# Topic:   porch/light/lantern/state
# Payload: {"state":"ON","brightness":180}
# Rows:    root.esphome.porch.light.lantern_state  now  ON
#          root.esphome.porch.light.lantern_brightness  now  180.0
#
# A node is named by its topic_prefix. One of a single level is taken, and any that starts with
# esphome/. For another, add a line like these:

- route: {id: esphome-states, from: {uri: "mqtt-server:+/+/+/state", steps: [to: direct:esphome]}}
- route: {id: esphome-parts, from: {uri: "mqtt-server:+/+/+/+/state", steps: [to: direct:esphome]}}
- route: {id: esphome-prefixed, from: {uri: "mqtt-server:esphome/#", steps: [to: direct:esphome]}}
- route: {id: esphome-status, from: {uri: "mqtt-server:+/status", steps: [to: direct:esphome]}}

- route:
    id: esphome
    from:
      uri: direct:esphome
      steps:
        - choice:
            when:
              - simple: "${header.CamelMqttTopic} regex '.+/(light|event|update|date|time|datetime)/[^/]+/state'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.esphome.{topic[:-3]}.{topic[-3]}
                        name: "{topic[-2]}"
                        types: "*_effect=TEXT, *_version=TEXT"
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} regex '.+/(select|text)/[^/]+/state'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.esphome.{topic[:-3]}.{topic[-3]}
                        name: "{topic[-2]}"
                        types: TEXT
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} regex '.+/(sensor|binary_sensor|text_sensor|switch|number|fan|cover|valve|lock|climate|alarm_control_panel)/[^/]+/state'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.esphome.{topic[:-3]}.{topic[-3]}
                        name: "{topic[-2]}"
                        missing: nan, -nan, inf, -inf, None, unknown, unavailable
              # A part of a component, such as hall/climate/heater/target_temperature/state.
              - simple: "${header.CamelMqttTopic} regex '.+/(climate|fan|cover|valve)/[^/]+/[^/]+/state'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.esphome.{topic[:-4]}.{topic[-4]}
                        name: "{levels[-3:-1]}"
                        missing: nan, -nan
              # Housekeeping: discovery, commands, last wills and logs.
              - simple: "${header.CamelMqttTopic} regex 'esphome/((discover|ping)(/.*)?|.+/(status|debug|command))'"
                steps:
                  - stop: {}
              - simple: "${header.CamelMqttTopic} regex '.+/(switch|button|light|number|select|text|lock|update|date|time|datetime|alarm_control_panel|(climate|fan|cover|valve)(/[^/]+)?)/[^/]+/command'"
                steps:
                  - stop: {}
              - simple: "${header.CamelMqttTopic} endsWith '/status' && ${bodyAs(String)} in 'online,offline'"
                steps:
                  - stop: {}
              - simple: '${header.CamelMqttTopic} endsWith ''/debug'' && ${bodyAs(String)} regex ''(?s)[^{]*\[[A-Z]+].*'''
                steps:
                  - stop: {}
              # A Shelly's whole status has the same filter. It is read as in shelly.yaml.
              - simple: '${header.CamelMqttTopic} regex ''[^/]+/status'' && ${bodyAs(String)} regex ''(?s).*"sys"\s*:.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.shelly.{topic[0]}
                        include: "*:*"
                        exclude: "*:*0_id, *:*1_id, *:*2_id, *:*3_id, *:*4_id, *:*5_id, *:*6_id, *:*7_id, *:*8_id, *:*9_id"
                        warnUnmatched: false
              - simple: "${header.CamelMqttTopic} regex 'shelly[^/]*/status' && ${bodyAs(String)} !contains '{'"
                steps:
                  - stop: {}
            # Not from ESPHome.
            otherwise:
              steps:
                - process:
                    ref: "format-{{mqtt_payload_formatter:json}}"
        - to: direct:store

# Housekeeping: relayed, and not stored.
- route: {id: esphome-log, from: {uri: "mqtt-server:+/debug", steps: [to: direct:esphome]}}
- route: {id: esphome-commands, from: {uri: "mqtt-server:+/+/+/command", steps: [to: direct:esphome]}}
- route: {id: esphome-part-commands, from: {uri: "mqtt-server:+/+/+/+/command", steps: [to: direct:esphome]}}
- route: {id: esphome-home-assistant, from: {uri: "mqtt-server:homeassistant/+/+/+/config", steps: [stop: {}]}}
