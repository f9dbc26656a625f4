<configuration>
  <appender name="file" class="ch.qos.logback.core.rolling.RollingFileAppender">
    <file>logs/iotdb.log</file>
    <rollingPolicy class="ch.qos.logback.core.rolling.FixedWindowRollingPolicy">
      <fileNamePattern>logs/iotdb.%i.log</fileNamePattern>
      <maxIndex>4</maxIndex>
    </rollingPolicy>
    <triggeringPolicy class="ch.qos.logback.core.rolling.SizeBasedTriggeringPolicy">
      <maxFileSize>10MB</maxFileSize>
    </triggeringPolicy>
    <encoder>
      <!-- IoTDB quotes a password that it refuses, and a statement that sets one. -->
      <pattern>%d %-5level %logger{0}: %replace(%msg%n%ex{8}){'(?i)(password) .*', '$1 ...'}%nopex</pattern>
    </encoder>
  </appender>
  <!-- The parent reads this output to learn that IoTDB is ready. -->
  <appender name="parent" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%msg%n%nopex</pattern>
    </encoder>
  </appender>
  <logger name="org.apache.iotdb.db.service.DataNode" level="INFO">
    <appender-ref ref="parent"/>
  </logger>
  <root level="WARN">
    <appender-ref ref="file"/>
  </root>
</configuration>
