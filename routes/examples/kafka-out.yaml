# Sends MQTT messages to Kafka instead of IoTDB. kafka-in.yaml reads them there.
#
#   kafka_brokers=kafka1:9092,kafka2:9092
#   kafka_topic=mqtt                      optional
#   kafka_mqtt_filter=plant/#             optional: the MQTT topics to send
#
# A message stays in the journal until Kafka has it. See docs/kafka.md.
- beans:
    - name: kafka-out-policy
      type: io.iotdbmqtt.kafka.KafkaRoutePolicy

# Kafka refuses this one record, so it is a dead letter.
- onException:
    exception:
      - org.apache.kafka.common.errors.RecordTooLargeException
      - org.apache.kafka.common.InvalidRecordException
    redeliveryPolicy:
      maximumRedeliveries: 0
      logExhausted: false

# Any other trouble with Kafka makes messages wait.
- onException:
    exception:
      - org.apache.kafka.common.KafkaException
    redeliveryPolicy:
      maximumRedeliveries: -1
      redeliveryDelay: 1000
      allowRedeliveryWhileStopping: false
      logExhausted: false

- route:
    id: kafka-out
    routePolicy: kafka-out-policy
    from:
      uri: "mqtt-server:{{kafka_mqtt_filter:plant/#}}"
      steps:
        # The key picks the partition, so each MQTT topic keeps its order.
        - setHeader: {name: kafka.KEY, header: CamelMqttTopic}
        - setHeader: {name: mqtt.clientId, header: CamelMqttClientId}
        - setHeader: {name: mqtt.receivedAt, header: CamelMqttReceivedAt}
        - convertHeaderTo: {name: mqtt.receivedAt, type: java.lang.String}
        - to:
            uri: "kafka:{{kafka_topic:mqtt}}"
            parameters:
              brokers: "{{kafka_brokers}}"
              valueSerializer: org.apache.kafka.common.serialization.ByteArraySerializer
              requestRequiredAcks: all
              lingerMs: 5
              producerBatchSize: 131072
              maxBlockMs: 2000
              # Kafka's client repeats a send for 24 days, and keeps the order as it does.
              deliveryTimeoutMs: 2100000000
              # An idempotent producer never recovers from a refused login.
              enableIdempotence: false
              maxInFlightRequest: 1
              workerPoolCoreSize: 1
              workerPoolMaxSize: 1
