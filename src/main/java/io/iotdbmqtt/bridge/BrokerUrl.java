package io.iotdbmqtt.bridge;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where the other broker is. {@link java.net.URI} is not used, since it refuses a host name with an
 * underscore, as containers have.
 *
 * @param userInfo the HTTP login of a WebSocket, which is never shown
 * @param path of a WebSocket, with its query
 */
record BrokerUrl(String scheme, @Nullable String userInfo, HostAndPort address, String path) {
  private static final Pattern FORM =
      Pattern.compile("(\\w+)://(?:([^/\\s]*)@)?([^/?@\\s]+)([/?]\\S*)?");
  private static final Map<String, Integer> DEFAULT_PORTS =
      Map.of("tcp", 1883, "mqtt", 1883, "ssl", 8883, "mqtts", 8883, "ws", 80, "wss", 443);

  static BrokerUrl parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    String scheme = parts.matches() ? parts.group(1).toLowerCase(Locale.ROOT) : "";
    Integer port = DEFAULT_PORTS.get(scheme);
    if (port == null) {
      throw refusal(text);
    }
    try {
      HostAndPort address = HostAndPort.fromString(parts.group(3)).withDefaultPort(port);
      String path = parts.group(4) == null ? "" : parts.group(4);
      return new BrokerUrl(
          scheme, parts.group(2), address, path.startsWith("/") ? path : "/mqtt" + path);
    } catch (IllegalArgumentException e) {
      throw refusal(text);
    }
  }

  private static SetupException refusal(String text) {
    return new SetupException(
        "'%s' is no broker URL. Write tcp://host:port, ssl://host:port, ws://... or wss://..."
            .formatted(Text.printable(text.replaceFirst("[^/]*@", ""))));
  }

  boolean hasTls() {
    return scheme.equals("ssl") || scheme.equals("mqtts") || scheme.equals("wss");
  }

  boolean isWebSocket() {
    return scheme.startsWith("ws");
  }

  @Override
  public String toString() {
    return scheme + "://" + address;
  }
}
