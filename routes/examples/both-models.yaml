# Writes each message to the tree model and to the table model.
#
# Topic:   meters/m7
# Payload: {"ts":1760000000000,"kwh":1520.5}
# Rows:    root.meters.m7.kwh  2025-10-09T08:53:20Z  1520.5
#          meters.readings[meter=m7].kwh  2025-10-09T08:53:20Z  1520.5

- route:
    id: both-models
    from:
      uri: "mqtt-server:meters/+"
      steps:
        - multicast:
            steps:
              - pipeline:
                  steps:
                    - to:
                        uri: mapping:json
                        parameters:
                          device: root.meters.{topic[1]}
                          time: /ts
                          warnUnmatched: false
                    - to: direct:store
              - pipeline:
                  steps:
                    - to:
                        uri: mapping:json
                        parameters:
                          database: meters
                          table: readings
                          tags: meter={topic[1]}
                          time: /ts
                          warnUnmatched: false
                    - to: direct:store
