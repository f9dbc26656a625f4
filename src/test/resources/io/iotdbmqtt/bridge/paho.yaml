# Reads from an existing broker over MQTT 3.1.1. Each message keeps its topic, which picks its route.
#
#   bridge_url=tcp://broker:1883        or ssl://broker:8883
#   bridge_topics=plant/#,office/+      or $share/iotdb/plant/# to share it between instances
#
# The other keys below are optional; docs/bridge.md explains them.
- beans:
    # Keeps a persistent session up for ever, acknowledges a message only once it is in our
    # journal, and passes over a retained message that has been here before.
    - name: bridge
      type: io.iotdbmqtt.bridge.Mqtt3Bridge
      properties:
        caFile: "{{bridge_ca_file:}}"
        certificateFile: "{{bridge_certificate_file:}}"
        keyFile: "{{bridge_key_file:}}"

- route:
    id: bridge
    routePolicy: bridge
    errorHandler:
      deadLetterChannel:
        deadLetterUri: dead-letter:bridge
        deadLetterHandleNewException: false
    from:
      uri: "paho:{{bridge_topics}}"
      parameters:
        brokerUrl: "{{bridge_url}}"
        clientId: "{{?bridge_client_id}}"
        userName: "RAW({{?bridge_user}})"
        password: "RAW({{?bridge_password}})"
      steps:
        - to: mqtt-server
