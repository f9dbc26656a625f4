# EMQX Neuron: uploads in the values, tags and ECP formats, by driver node and group.
#
# Topic:   /neuron/mqtt/plc-1/fast
# Payload: {"timestamp":1760000000000,"node":"plc-1","group":"fast","values":{"speed":1200},"errors":{"torque":2014}}
# Rows:    root.neuron.`plc-1`.fast.speed  2025-10-09T08:53:20Z  1200.0
#
# A tag that Neuron could not read is no point.

- route: {id: neuron-topics, from: {uri: "mqtt-server:/neuron/#", steps: [to: direct:neuron]}}
- route: {id: neuron-older-topics, from: {uri: "mqtt-server:neuron/#", steps: [to: direct:neuron]}}

- route:
    id: neuron
    from:
      uri: direct:neuron
      steps:
        - choice:
            when:
              # Reads, writes, heartbeats, driver states and last wills, none of which is an upload.
              - simple: "${header.CamelMqttTopic} regex '.*/(req|resp)' && ${bodyAs(String)} !contains '\"timestamp\"'"
                steps:
                  - stop: {}
              - simple: "${header.CamelMqttTopic} regex '.*/(heartbeat|state|state/update|status|lwt|offline)' && ${bodyAs(String)} !contains '\"group'"
                steps:
                  - stop: {}
              - simple: '${bodyAs(String)} regex ''(?s).*"tags"\s*:\s*\[.*'' && ${bodyAs(String)} !regex ''(?s).*"values"\s*:\s*\{.*'' && ${bodyAs(String)} regex ''(?s).*("(value|error)"\s*:|"tags"\s*:\s*\[\s*]).*'''
                steps:
                  - to:
                      uri: mapping:json
                      parameters:
                        each: /tags/*
                        device: root.neuron.{../node | ../node_name}.{../group | ../group_name | ../group_config_name}
                        time: ../timestamp
                        timeUnit: ms
                        name: /name
                        value: /value
                        optional: true
                        warnUnmatched: false
            otherwise:
              steps:
                - to:
                    uri: mapping:json
                    parameters:
                      device: root.neuron.{/node | /node_name}.{/group | /group_name | /group_config_name}
                      time: /timestamp
                      timeUnit: ms
                      fields: /values
                      warnUnmatched: false
        - to: direct:store
