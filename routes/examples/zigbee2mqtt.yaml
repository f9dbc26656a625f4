# Zigbee2MQTT: the state of each device and group, under its friendly name, which may hold "/".
#
# Topic:   zigbee2mqtt/kitchen/lamp
# Payload: {"state":"ON","brightness":215,"color":{"x":0.31},"action":""}
# Rows:    root.zigbee2mqtt.`kitchen/lamp`.state  now  ON
#          root.zigbee2mqtt.`kitchen/lamp`.brightness  now  215.0
#          root.zigbee2mqtt.`kitchen/lamp`.color_x  now  0.31

- route:
    id: zigbee2mqtt
    from:
      uri: "mqtt-server:zigbee2mqtt/#"
      steps:
        - choice:
            when:
              - simple: "${header.CamelMqttTopic} regex 'zigbee2mqtt/.+/(availability|[sg]et(/[^/]+)?)'"
                steps:
                  - stop: {}
              # With "output: attribute", each value has a topic of its own.
              - simple: "${header.CamelMqttTopic} regex 'zigbee2mqtt/.+/.+' && ${bodyAs(String)} !contains '{'"
                steps:
                  - to:
                      uri: mapping:value
                      parameters:
                        device: root.zigbee2mqtt.{topic[1:-1]}
            otherwise:
              steps:
                - to:
                    uri: mapping:json
                    parameters:
                      device: root.zigbee2mqtt.{topic[1:]}
                      exclude: device
                      missing: '""'
                      warnUnmatched: false
        - to: direct:store

# Relayed, and not stored.
- route: {id: zigbee2mqtt-bridge, from: {uri: "mqtt-server:zigbee2mqtt/bridge/#", steps: [stop: {}]}}

# So are Home Assistant's discovery and last will. All else there is not from Zigbee2MQTT.
- route:
    id: zigbee2mqtt-home-assistant
    from:
      uri: "mqtt-server:homeassistant/#"
      steps:
        - filter:
            simple: "${header.CamelMqttTopic} !regex 'homeassistant/(status|.+/config)'"
            steps:
              - process:
                  ref: "format-{{mqtt_payload_formatter:json}}"
              - to: direct:store
