# The settings of iotdb-mqtt. As with any Spring property, --iotdb_nodes=... overrides one.
iotdb_nodes: 127.0.0.1:6667
mqtt_port: 1883
# The console and the commands. Without this line, iotdb-mqtt opens no HTTP port.
http_port: 8183

camel:
  main:
    # The default routes, from the jar of iotdb-mqtt, and the application's own.
    routes-include-pattern: classpath:routes.yaml,classpath:camel/*.yaml
  health:
    # Without this, Actuator names a check only while it is down.
    exposure-level: full

server:
  address: 127.0.0.1

management:
  endpoints:
    web:
      exposure:
        include: health,metrics,prometheus
  endpoint:
    health:
      show-details: always
