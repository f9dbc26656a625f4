# OPC UA PubSub in JSON: each field of each DataSet, by publisher, writer group and writer.
#
# Topic:   opcua/json/data/cell4/fast
# Payload: {"MessageType":"ua-data","Messages":[{"DataSetWriterName":"press","Payload":{"Torque":{"Value":12.5,"SourceTimestamp":"2025-10-09T08:53:20Z"},"Load":{"Value":0,"StatusCode":2150694912}}}]}
# Rows:    root.opcua.cell4.fast.press.Torque  2025-10-09T08:53:20Z  12.5
#
# A field with a bad status is no reading. Keep-alives, metadata and status messages make no rows.
# If your publisher has topics of its own, change the filter below.

- beans:
    # Makes a record of each field: publisher, group, writer, name, value, type, time and quality.
    - name: opcua-decoder
      type: io.iotdbmqtt.gateway.OpcUaJsonDecoder

- route:
    id: opcua
    from:
      uri: "mqtt-server:opcua/json/#"
      steps:
        - filter:
            simple: "${header.CamelMqttTopic} !regex 'opcua/json/(metadata|status|application|endpoints|connection|action-[a-z]+)/.+'"
            steps:
              - process:
                  ref: opcua-decoder
              - to:
                  uri: mapping:json
                  parameters:
                    each: /*
                    # Write /quality=good to leave out uncertain values too.
                    where: /quality!=bad
                    device: root.opcua.{/publisher}.{/group}.{/writer}
                    time: /time
                    name: /name
                    value: /value
                    valueType: /type
                    optional: true
                    warnUnmatched: false
              - to: direct:store
