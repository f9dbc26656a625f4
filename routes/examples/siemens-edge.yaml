# Siemens Industrial Edge: the Databus's data points, with the names and types of their metadata.
#
# Topic:   ie/m/j/simatic/v1/s7c1/dp
# Payload: {"connections":[{"name":"Filler","dataPoints":[{"name":"default","dataPointDefinitions":[{"name":"Speed","id":"101","dataType":"Real"},{"name":"Jam","id":"102","dataType":"Bool"}]}]}]}
#
# Topic:   ie/d/j/simatic/v1/s7c1/dp/r/Filler/default
# Payload: {"vals":[{"id":"101","qc":3,"ts":"2025-10-09T08:53:20Z","val":1.5},{"id":"102","qc":0,"val":false}]}
# Rows:    root.siemens.s7c1.Filler.default.Speed  2025-10-09T08:53:20Z  1.5
#
# A value of quality 0 is no reading. The metadata is kept under data/, so it outlives a restart.
# The Databus is a broker itself: fetch ie/m/# and ie/d/# from it with bridge.yaml.

- beans:
    # Makes a record of each value: app, connection, collection, name, value, type, time and qc.
    - name: siemens-edge-decoder
      type: io.iotdbmqtt.gateway.SiemensEdgeDecoder

# Metadata and data share one route, which keeps them in order.
- route:
    id: siemens-edge
    from:
      uri: "mqtt-server:ie/+/+/simatic/#"
      steps:
        # Status, control, writes and the metadata of other things are relayed, and not stored.
        - filter:
            simple: "${header.CamelMqttTopic} regex 'ie/m/j/simatic/v1/[^/]+/dp(/.*)?|ie/d/(?!./simatic/v1/[^/]+/dp/w(/|$)).+'"
            steps:
              - process:
                  ref: siemens-edge-decoder
              - to:
                  uri: mapping:json
                  parameters:
                    each: /*
                    # Add /qc!=1 to leave out uncertain values too.
                    where: /qc!=0
                    device: root.siemens.{/app}.{/connection}.{/collection}
                    time: /time
                    name: /name
                    value: /value
                    valueType: /type
                    warnUnmatched: false
              - to: direct:store
