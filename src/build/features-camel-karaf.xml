<?xml version="1.0" encoding="UTF-8"?>
<features xmlns="http://karaf.apache.org/xmlns/features/v1.6.0" name="iotdb-mqtt-camel-karaf-@version@">
  <feature name="iotdb-mqtt-components" version="@version@"
           description="The components of iotdb-mqtt, for the routes of camel-karaf">
    <feature version="[4.8,5)">camel-core</feature>
    <!-- The level of Camel's own components: it starts before the routes' bundles, and stops after them. -->
    <bundle start-level="50">mvn:io.iotdbmqtt/iotdb-mqtt-camel-karaf/@version@</bundle>
  </feature>
</features>
