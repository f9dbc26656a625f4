# ThingsBoard's MQTT APIs: telemetry and attributes of devices, and of the devices behind a gateway.
#
# Topic:   v1/gateway/telemetry
# Payload: {"Pump A":[{"ts":1760000000000,"values":{"rpm":1450}}]}
# Rows:    root.thingsboard.`Pump A`.rpm  2025-10-09T08:53:20Z  1450.0
#
# Topic:   v1/devices/me/telemetry
# Payload: {"temperature":25}
# Rows:    root.thingsboard.client1.temperature  now  25.0
#
# The device API's topics name no device, so the client id does (client1 above). Give each device
# a lasting one, or write {user} in its place.

- route: {id: thingsboard-telemetry, from: {uri: "mqtt-server:v1/devices/me/telemetry", steps: [to: direct:thingsboard]}}
- route: {id: thingsboard-attributes, from: {uri: "mqtt-server:v1/devices/me/attributes", steps: [to: direct:thingsboard]}}
- route: {id: thingsboard-short-telemetry, from: {uri: "mqtt-server:v2/t/#", steps: [to: direct:thingsboard]}}
- route: {id: thingsboard-short-attributes, from: {uri: "mqtt-server:v2/a/#", steps: [to: direct:thingsboard]}}

- route:
    id: thingsboard-device
    from:
      uri: direct:thingsboard
      steps:
        - to:
            uri: mapping:json
            parameters:
              device: root.thingsboard.{client}
              time: /ts
              timeUnit: ms
              fields: /values, .
              warnUnmatched: false
        - to: direct:store

- route:
    id: thingsboard-gateway
    from:
      uri: "mqtt-server:v1/gateway/#"
      steps:
        # An update of shared attributes, {"device":"A","data":{}}, is on its way to the gateway.
        - filter:
            simple: '${header.CamelMqttTopic} in ''v1/gateway/telemetry,v1/gateway/attributes'' && ${bodyAs(String)} !regex ''(?s)\s*\{\s*"device"\s*:\s*"[^"]*"\s*,\s*"data".*'''
            steps:
              - to:
                  uri: mapping:json
                  parameters:
                    each: /*
                    device: root.thingsboard.{key}
                    time: /ts
                    timeUnit: ms
                    fields: /values, .
                    exclude: metadata
                    warnUnmatched: false
              - to: direct:store

# Requests, RPC, claiming, provisioning and updates: relayed, and not stored.
- route: {id: thingsboard-requests, from: {uri: "mqtt-server:v1/devices/me/#", steps: [stop: {}]}}
- route: {id: thingsboard-short-requests, from: {uri: "mqtt-server:v2/a/req/#", steps: [stop: {}]}}
- route: {id: thingsboard-short-responses, from: {uri: "mqtt-server:v2/a/res/#", steps: [stop: {}]}}
- route: {id: thingsboard-short-rpc, from: {uri: "mqtt-server:v2/r/#", steps: [stop: {}]}}
- route: {id: thingsboard-firmware, from: {uri: "mqtt-server:v2/fw/#", steps: [stop: {}]}}
- route: {id: thingsboard-software, from: {uri: "mqtt-server:v2/sw/#", steps: [stop: {}]}}
- route: {id: thingsboard-provisioning, from: {uri: "mqtt-server:/provision/#", steps: [stop: {}]}}
