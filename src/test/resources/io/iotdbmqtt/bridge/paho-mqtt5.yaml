# Reads from an existing broker over MQTT 5. Each message keeps its topic, which picks its route.
#
#   bridge_url=tcp://broker:1883        or ssl://broker:8883
#   bridge_topics=plant/#,office/+      or $share/iotdb/plant/# to share it between instances
#
# The other keys below are optional; docs/bridge.md explains them.
- beans:
    # Keeps a persistent session up for ever, acknowledges a message only once it is in our
    # journal, and passes over a retained message that has been here before.
    - name: bridge-mqtt5
      type: io.iotdbmqtt.bridge.Mqtt5Bridge
      properties:
        caFile: "{{bridge_ca_file:}}"
        certificateFile: "{{bridge_certificate_file:}}"
        keyFile: "{{bridge_key_file:}}"

- route:
    id: bridge-mqtt5
    routePolicy: bridge-mqtt5
    errorHandler:
      deadLetterChannel:
        deadLetterUri: dead-letter:bridge
        deadLetterHandleNewException: false
    from:
      uri: "paho-mqtt5:{{bridge_topics}}"
      parameters:
        brokerUrl: "{{bridge_url}}"
        clientId: "{{?bridge_client_id}}"
        userName: "RAW({{?bridge_user}})"
        password: "RAW({{?bridge_password}})"
      steps:
        - to: mqtt-server
