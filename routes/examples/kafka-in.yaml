# Reads JSON records from Kafka, and stores them in IoTDB through a mapping.
#
#   kafka_brokers=kafka1:9092,kafka2:9092
#   kafka_topic=mqtt                      optional
#   kafka_group=iotdb-mqtt                optional: instances of one group share the partitions
#
# Offsets are committed only after the rows are safe. See docs/kafka.md.

# Edit this route to fit your payloads. The record's key counts as the MQTT topic.
- route:
    id: kafka-record
    from:
      uri: direct:kafka-record
      steps:
        - to: mapping:json
        - to: direct:store

- beans:
    - name: kafka-in-policy
      type: io.iotdbmqtt.kafka.KafkaRoutePolicy
    # Sends each record on, makes a dead letter of a bad one, and commits the batch.
    - name: kafka-batch
      type: io.iotdbmqtt.kafka.KafkaBatchProcessor
      properties:
        to: direct:kafka-record

- route:
    id: kafka-in
    routePolicy: kafka-in-policy
    from:
      uri: "kafka:{{kafka_topic:mqtt}}"
      parameters:
        brokers: "{{kafka_brokers}}"
        groupId: "{{kafka_group:iotdb-mqtt}}"
        valueDeserializer: org.apache.kafka.common.serialization.ByteArrayDeserializer
        autoOffsetReset: earliest
        isolationLevel: read_committed
        preValidateHostAndPort: false
        # How soon the others take over from an instance that has died.
        sessionTimeoutMs: 10000
        shutdownTimeout: 2000
        # A batch is what one poll brings: up to this many records and bytes.
        batching: true
        maxPollRecords: 10000
        fetchMaxBytes: 8388608
        batchingIntervalMs: 0
        pollTimeoutMs: 100
        # Without any one of these, records can be lost.
        autoCommitEnable: false
        allowManualCommit: true
        breakOnFirstError: true
        pollOnError: RECONNECT
      steps:
        - process:
            ref: kafka-batch

# A record's dead letter has the topic kafka/<key>, so a replay comes back here.
- route:
    id: kafka-replay
    from:
      uri: "mqtt-server:kafka/#"
      steps:
        - setHeader: {name: CamelMqttTopic, simple: "${header.CamelMqttTopic.substring(6)}"}
        - to: direct:kafka-record
