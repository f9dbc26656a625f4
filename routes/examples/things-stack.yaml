# The Things Stack (The Things Network): uplinks and solved locations, by application and device.
#
# Topic:   v3/orchard@ttn/devices/soil-7/up
# Payload: {"received_at":"2025-10-09T08:53:20.123Z","uplink_message":{"frm_payload":"AR8=","decoded_payload":{"moisture":31},"rx_metadata":[{"rssi":-97}]}}
# Rows:    root.things_stack.`orchard@ttn`.`soil-7`.moisture  2025-10-09T08:53:20.123Z  31.0
#          root.things_stack.`orchard@ttn`.`soil-7`.lora_payload  2025-10-09T08:53:20.123Z  AR8=
#          root.things_stack.`orchard@ttn`.`soil-7`.lora_rssi  2025-10-09T08:53:20.123Z  -97.0
#
# The raw payload is kept, in Base64, so a device with no payload formatter loses nothing.
# In a list of measurements, each is named by its type. Those in history keep their own times.
# The Things Stack is a broker itself: fetch v3/# from it with bridge.yaml.

- route:
    id: things-stack-uplinks
    from:
      uri: "mqtt-server:v3/+/devices/+/up"
      steps:
        - multicast:
            steps:
              - pipeline:
                  steps:
                    - to:
                        uri: mapping:json
                        parameters:
                          device: root.things_stack.{topic[1]}.{topic[3]}
                          time: /received_at | /uplink_message/received_at
                          fields: >-
                            /uplink_message/decoded_payload,
                            lora_payload=/uplink_message/frm_payload,
                            lora_port=/uplink_message/f_port,
                            lora_counter=/uplink_message/f_cnt,
                            lora_rssi=/uplink_message/rx_metadata/0/rssi | /uplink_message/rx_metadata/0/channel_rssi,
                            lora_snr=/uplink_message/rx_metadata/0/snr
                          exclude: history
                          keyBy: type
                          types: lora_payload=TEXT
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
                              each: /uplink_message/decoded_payload/history/*
                              device: root.things_stack.{topic[1]}.{topic[3]}
                              time: /timestamp | ../received_at | ../uplink_message/received_at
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
                              device: root.things_stack.{topic[1]}.{topic[3]}
                              time: /received_at | /uplink_message/received_at
                              fields: history=/uplink_message/decoded_payload/history
                              keyBy: type
                              optional: true
                              warnUnmatched: false
                        - to: direct:store

- route:
    id: things-stack-locations
    from:
      uri: "mqtt-server:v3/+/devices/+/location/solved"
      steps:
        - to:
            uri: mapping:json
            parameters:
              device: root.things_stack.{topic[1]}.{topic[3]}
              time: /received_at
              fields: location=/location_solved/location
              optional: true
              warnUnmatched: false
        - to: direct:store

# Relayed, and not stored. A normalized uplink repeats one that is.
- route: {id: things-stack-joins, from: {uri: "mqtt-server:v3/+/devices/+/join", steps: [stop: {}]}}
- route: {id: things-stack-downlinks, from: {uri: "mqtt-server:v3/+/devices/+/down/#", steps: [stop: {}]}}
- route: {id: things-stack-services, from: {uri: "mqtt-server:v3/+/devices/+/service/data", steps: [stop: {}]}}
- route: {id: things-stack-normalized, from: {uri: "mqtt-server:v3/+/devices/+/up/normalized", steps: [stop: {}]}}
