package io.iotdbmqtt.bridge;

import com.google.common.base.Splitter;
import io.iotdbmqtt.settings.BridgeSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.util.List;
import javax.net.SocketFactory;
import org.apache.camel.CamelContext;
import org.jspecify.annotations.Nullable;

/**
 * The options of one bridge, checked while its route loads, so that a bad edit is refused.
 *
 * @param versions those to try, in this order
 */
record BridgeOptions(
    MqttBridgeConfiguration stated,
    List<TopicFilter> filters,
    List<ProtocolVersion> versions,
    BrokerUrl url,
    BrokerSockets sockets,
    long maxMessageSize) {
  private static final int MAX_TWO_BYTES = 65_535;

  /** A socket factory, if there is one, is used where no PEM file is stated. */
  static BridgeOptions check(
      CamelContext context,
      String topics,
      MqttBridgeConfiguration stated,
      @Nullable SocketFactory socketFactory) {
    List<TopicFilter> filters =
        Splitter.on(',')
            .trimResults()
            .omitEmptyStrings()
            .splitToStream(topics)
            .distinct()
            .map(TopicFilter::new)
            .toList();
    if (filters.isEmpty()) {
      throw new SetupException("A bridge needs a topic filter, such as plant/#.");
    }
    checkRange("keepAliveInterval", stated.getKeepAliveInterval(), 0, MAX_TWO_BYTES);
    checkRange("receiveMaximum", stated.getReceiveMaximum(), 1, MAX_TWO_BYTES);
    checkRange("sessionExpiryInterval", stated.getSessionExpiryInterval(), -1, 0xffff_ffffL);
    SparkplugStateMessages.checkId(stated.getSparkplugHostId());
    BrokerUrl url = BrokerUrl.parse(stated.getBrokerUrl());
    return new BridgeOptions(
        stated,
        filters,
        versions(stated.getMqttVersion()),
        url,
        new BrokerSockets(context, url, stated, socketFactory),
        Settings.of(context).get(BridgeSettings.MAX_MESSAGE_SIZE));
  }

  private static List<ProtocolVersion> versions(String stated) {
    return switch (stated) {
      case "auto", "" -> List.of(ProtocolVersion.MQTT_5, ProtocolVersion.MQTT_3_1_1);
      case "5", "5.0" -> List.of(ProtocolVersion.MQTT_5);
      case "3.1.1" -> List.of(ProtocolVersion.MQTT_3_1_1);
      default ->
          throw new SetupException(
              "mqttVersion is auto, 5 or 3.1.1, and not '" + Text.printable(stated) + "'.");
    };
  }

  private static void checkRange(String option, long value, long min, long max) {
    if (value < min || value > max) {
      throw new SetupException(
          "%s is from %s to %s, and not %s.".formatted(option, min, max, value));
    }
  }
}
