# iotdb-mqtt with an IoTDB beside it. docs/operations.md says how to build the image.
services:
  iotdb:
    image: apache/iotdb:2.0.1-beta-standalone
    # IoTDB records these addresses at its first start, so they use a name that stays.
    hostname: iotdb
    environment:
      cn_internal_address: iotdb
      cn_seed_config_node: iotdb:10710
      dn_internal_address: iotdb
      dn_seed_config_node: iotdb:10710
      dn_rpc_address: iotdb
    volumes:
      - iotdb-data:/iotdb/data
    restart: unless-stopped
    stop_grace_period: 1m

  iotdb-mqtt:
    image: iotdb-mqtt:0.1.0
    # The image is your own build. Never take one of that name from a registry.
    pull_policy: never
    # It need not wait for IoTDB. This makes it stop first, so that it can write its backlog.
    depends_on:
      - iotdb
    environment:
      IOTDB_NODES: iotdb:6667
      IOTDB_PASSWORD: ${IOTDB_PASSWORD:-root}
    ports:
      # Change root's password before you let the network in with MQTT_ADDRESS=0.0.0.0.
      - ${MQTT_ADDRESS:-127.0.0.1}:1883:1883
      # Health and metrics.
      - 127.0.0.1:8183:8183
    volumes:
      - home:/var/lib/iotdb-mqtt
      - ./routes:/var/lib/iotdb-mqtt/routes:ro
    healthcheck:
      test: [CMD, iotdb-mqtt, status]
      interval: 1m
      start_period: 1m
    restart: unless-stopped
    stop_grace_period: 2m
    cap_drop: [ALL]
    security_opt: [no-new-privileges:true]

volumes:
  iotdb-data:
  home:
