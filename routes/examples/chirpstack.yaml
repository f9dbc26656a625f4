# ChirpStack 3 and 4, with the JSON marshaler: uplinks, battery status and locations, by EUI.
#
# Topic:   application/17c82e96/device/0101010101010101/event/up
# Payload: {"time":"2025-10-09T08:53:20.5+00:00","data":"AtU=","object":{"level":72.5},"rxInfo":[{"rssi":-57}]}
# Rows:    root.chirpstack.`0101010101010101`.level  2025-10-09T08:53:20.500Z  72.5
#          root.chirpstack.`0101010101010101`.lora_payload  2025-10-09T08:53:20.500Z  AtU=
#          root.chirpstack.`0101010101010101`.lora_rssi  2025-10-09T08:53:20.500Z  -57.0
#
# The raw payload is kept, in Base64, so a device with no codec loses nothing.
# In a list of measurements, each is named by its type. Those in history keep their own times.

- route:
    id: chirpstack
    from:
      uri: "mqtt-server:application/+/device/#"
      steps:
        - choice:
            when:
              - simple: "${header.CamelMqttTopic} regex '.*/(event/up|rx)'"
                steps:
                  - to: direct:chirpstack-uplink
              # With no battery to measure, batteryLevel is a zero that means nothing.
              - simple: '${header.CamelMqttTopic} endsWith ''/status'' && ${bodyAs(String)} regex ''(?s).*"(batteryLevelUnavailable|externalPowerSource)"\s*:\s*true.*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.chirpstack.{topic[3]}
                        time: /time | /publishedAt
                        include: margin, externalPowerSource, batteryLevelUnavailable
                        warnUnmatched: false
                  - to: direct:store
              - simple: "${header.CamelMqttTopic} regex '.*/(status|location)'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.chirpstack.{topic[3]}
                        time: /time | /publishedAt
                        include: margin, externalPowerSource, batteryLevel*, location
                        warnUnmatched: false
                  - to: direct:store
              # What an integration, such as LoRa Cloud, has made of an uplink.
              - simple: "${header.CamelMqttTopic} endsWith '/event/integration'"
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        device: root.chirpstack.{topic[3]}
                        time: /time | /publishedAt
                        embedded: /objectJSON
                        fields: integration=/object | /objectJSON
                        optional: true
                        warnUnmatched: false
                  - to: direct:store
              - simple: "${header.CamelMqttTopic} regex '.*/(event/[^/]+|command/down|join|ack|txack|error|tx)'"
                steps:
                  - stop: {}
            otherwise:
              steps:
                - to: direct:chirpstack-other

- route:
    id: chirpstack-uplink
    from:
      uri: direct:chirpstack-uplink
      steps:
        - multicast:
            steps:
              - pipeline:
                  steps:
                    - to:
                        uri: mapping:json
                        parameters:
                          device: root.chirpstack.{topic[3]}
                          time: /time | /publishedAt | /rxInfo/0/time
                          embedded: /objectJSON
                          fields: >-
                            /object | /objectJSON,
                            lora_payload=/data,
                            lora_port=/fPort,
                            lora_counter=/fCnt,
                            lora_rssi=/rxInfo/0/rssi,
                            lora_snr=/rxInfo/0/snr | /rxInfo/0/loRaSNR
                          exclude: history
                          keyBy: type
                          types: lora_payload=TEXT
                          missing: '""'
                          warnUnmatched: false
                    - to: direct:store
              # Earlier readings, which the device sends late with their own times.
              - choice:
                  when:
                    - simple: '${bodyAs(String)} regex ''(?s).*"history\W+\[\s*\{[^\]]*"timestamp.*'''
                      steps:
                        - to:
                            uri: mapping:json
                            parameters:
                              embedded: /objectJSON
                              each: /object/history/* | /objectJSON/history/*
                              device: root.chirpstack.{topic[3]}
                              time: /timestamp | ../time | ../publishedAt | ../rxInfo/0/time
                              timeUnit: auto
                              keyBy: type
                              optional: true
                              warnUnmatched: false
                        - to: direct:store
                    - simple: "${bodyAs(String)} contains '\"history'"
                      steps:
                        - to:
                            uri: mapping:json
                            parameters:
                              embedded: /objectJSON
                              device: root.chirpstack.{topic[3]}
                              time: /time | /publishedAt | /rxInfo/0/time
                              fields: history=/object/history | /objectJSON/history
                              keyBy: type
                              optional: true
                              warnUnmatched: false
                        - to: direct:store

# The gateways' own traffic, with and without a region: relayed, and not stored.
- route: {id: chirpstack-gateway-events, from: {uri: "mqtt-server:+/gateway/+/event/+", steps: [to: direct:chirpstack-other]}}
- route: {id: chirpstack-gateway-states, from: {uri: "mqtt-server:+/gateway/+/state/+", steps: [to: direct:chirpstack-other]}}
- route: {id: chirpstack-gateway-commands, from: {uri: "mqtt-server:+/gateway/+/command/+", steps: [to: direct:chirpstack-other]}}
- route: {id: chirpstack-3-gateway-events, from: {uri: "mqtt-server:gateway/+/event/+", steps: [to: direct:chirpstack-other]}}
- route: {id: chirpstack-3-gateway-states, from: {uri: "mqtt-server:gateway/+/state/+", steps: [to: direct:chirpstack-other]}}
- route: {id: chirpstack-3-gateway-commands, from: {uri: "mqtt-server:gateway/+/command/+", steps: [to: direct:chirpstack-other]}}

# All else on these filters is not from ChirpStack.
- route:
    id: chirpstack-other
    from:
      uri: direct:chirpstack-other
      steps:
        - filter:
            simple: "${header.CamelMqttTopic} !regex '(.+/)?gateway/([0-9a-f]{16}/.+|[^/]+/(event/(up|stats|ack)|state/conn|command/(down|config)))'"
            steps:
              - process:
                  ref: "format-{{mqtt_payload_formatter:json}}"
              - to: direct:store
