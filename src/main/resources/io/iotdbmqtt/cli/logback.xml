<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <charset>UTF-8</charset>
      <pattern>%d{yyyy-MM-dd HH:mm:ss} %-5level %msg%n</pattern>
    </encoder>
  </appender>
  <!-- We report what these libraries log, once and in our own words. -->
  <logger name="org.apache.iotdb.session" level="OFF"/>
  <logger name="org.apache.iotdb.rpc" level="OFF"/>
  <logger name="org.apache.thrift" level="OFF"/>
  <logger name="org.apache.camel.impl.engine.AbstractCamelContext" level="OFF"/>
  <logger name="org.apache.camel.impl.engine.DefaultShutdownStrategy" level="ERROR"/>
  <logger name="org.apache.camel" level="WARN"/>
  <logger name="org.apache.tsfile" level="ERROR"/>
  <logger name="io.netty" level="WARN"/>
  <!-- The Kafka client prints its whole configuration, and warns each second in an outage. -->
  <logger name="org.apache.kafka" level="ERROR"/>
  <logger name="org.apache.camel.component.kafka" level="WARN"/>
  <root level="${IOTDB_MQTT_LOG_LEVEL:-INFO}">
    <appender-ref ref="console"/>
  </root>
</configuration>
