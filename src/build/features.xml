<?xml version="1.0" encoding="UTF-8"?>
<features xmlns="http://karaf.apache.org/xmlns/features/v1.6.0" name="iotdb-mqtt-@version@">
  <feature name="iotdb-mqtt" version="@version@" description="An MQTT server for Apache IoTDB">
    <!-- Karaf writes this to etc/io.iotdbmqtt.cfg, unless that file is there. -->
    <config name="io.iotdbmqtt">
# The settings of iotdb-mqtt, and the placeholders of its routes. A change restarts it.
iotdb_nodes = 127.0.0.1:6667
#mqtt_host = 127.0.0.1
#mqtt_port = 1883
# Opens the console, which the commands also need.
#http_port = 8183
# The folder of routes/, ext/ and data/. A relative one lies in Karaf's own.
#iotdb_mqtt_home = iotdb-mqtt
    </config>
    <bundle>mvn:io.iotdbmqtt/iotdb-mqtt-karaf/@version@</bundle>
  </feature>
</features>
