# The same as bridge.yaml, but it speaks MQTT 5 only.
#
#   bridge_url=tcp://broker:1883        or ssl://broker:8883
#   bridge_topics=plant/#,office/+      or $share/iotdb/plant/# to share it between instances
#
# The other keys below are optional; docs/bridge.md explains them.
- route:
    id: bridge-mqtt5
    errorHandler:
      deadLetterChannel:
        deadLetterUri: dead-letter:bridge
        deadLetterHandleNewException: false
    from:
      uri: "mqtt-bridge:{{bridge_topics}}"
      parameters:
        brokerUrl: "{{bridge_url}}"
        mqttVersion: "5"
        clientId: "{{?bridge_client_id}}"
        userName: "RAW({{?bridge_user}})"
        password: "RAW({{?bridge_password}})"
        caFile: "{{?bridge_ca_file}}"
        certificateFile: "{{?bridge_certificate_file}}"
        keyFile: "{{?bridge_key_file}}"
        sparkplugHostId: "{{?bridge_sparkplug_host_id}}"
      steps:
        - to: mqtt-server
