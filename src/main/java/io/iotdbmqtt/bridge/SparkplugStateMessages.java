package io.iotdbmqtt.bridge;

import io.iotdbmqtt.bridge.ClientPackets.RetainedMessage;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;

/**
 * The STATE messages of a Sparkplug B primary host, for one connection. Both have the time of the
 * CONNECT, by which edge nodes tell a late will from a new one.
 */
record SparkplugStateMessages(String hostId, long connectedAtMillis) {
  static void checkId(String hostId) {
    if (hostId.matches("(?s).*[/+#\\x00].*")) {
      throw new SetupException(
          "'" + Text.printable(hostId) + "' is no Sparkplug host id: it has no '/', '+' or '#'.");
    }
  }

  RetainedMessage message(boolean online) {
    return new RetainedMessage(
        "spBv1.0/STATE/" + hostId,
        "{\"online\":%s,\"timestamp\":%s}".formatted(online, connectedAtMillis));
  }
}
