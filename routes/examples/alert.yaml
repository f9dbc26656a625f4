# Stores readings, and republishes a temperature above alert_threshold (80) to alerts/<topic>.
#
# Topic:   boilers/b2
# Payload: {"temperature":80.5}
# Rows:    root.boilers.b2.temperature  now  80.5
#          published to alerts/boilers/b2: {"temperature":80.5}

- route:
    id: alert
    from:
      uri: "mqtt-server:boilers/+"
      steps:
        - to:
            uri: mapping:json
            parameters:
              device: root.boilers.{topic[1]}
              types: temperature=DOUBLE
              missing: nan
              warnUnmatched: false
        # As a Double: against a plain 80, Camel would compare 80.5 as a whole number.
        - setVariable:
            name: threshold
            constant:
              expression: "{{alert_threshold:80}}"
              resultType: java.lang.Double
        # First, so that the alert does not wait for IoTDB.
        - split:
            simple: "${body}"
            steps:
              - filter:
                  simple: "${body.fields[temperature]} > ${variable.threshold}"
                  steps:
                    - setHeader:
                        name: CamelMqttOverrideTopic
                        simple: "alerts/${header.CamelMqttTopic}"
                    - setBody:
                        simple: '{"temperature":${body.fields[temperature]}}'
                    - to:
                        uri: mqtt-server:alerts
                        parameters:
                          retain: false
                          subscribersOnly: true
        - to: direct:store
