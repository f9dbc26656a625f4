package io.iotdbmqtt.message;

import io.iotdbmqtt.support.Wire;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The MQTT 5 properties that travel with a message.
 *
 * @param utf8 the payload format indicator
 * @param expirySeconds counted from the receive time; {@link #NO_EXPIRY} if there is none
 * @param userProperties in order, and a name may repeat
 */
@API(status = API.Status.INTERNAL)
public record PublishProperties(
    boolean utf8,
    long expirySeconds,
    @Nullable String contentType,
    @Nullable String responseTopic,
    byte @Nullable [] correlationData,
    List<Map.Entry<String, String>> userProperties) {
  public static final long NO_EXPIRY = -1;
  public static final PublishProperties NONE =
      new PublishProperties(false, NO_EXPIRY, null, null, null, List.of());

  public boolean isEmpty() {
    return !utf8
        && expirySeconds == NO_EXPIRY
        && contentType == null
        && responseTopic == null
        && correlationData == null
        && userProperties.isEmpty();
  }

  void writeTo(ByteBuf out) {
    out.writeBoolean(utf8).writeLong(expirySeconds);
    Wire.writeText(out, contentType);
    Wire.writeText(out, responseTopic);
    Wire.writeBytes(out, correlationData);
    out.writeInt(userProperties.size());
    for (Map.Entry<String, String> property : userProperties) {
      Wire.writeText(out, property.getKey());
      Wire.writeText(out, property.getValue());
    }
  }

  static PublishProperties readFrom(ByteBuf in) {
    return new PublishProperties(
        in.readBoolean(),
        in.readLong(),
        Wire.readOptionalText(in),
        Wire.readOptionalText(in),
        Wire.readOptionalBytes(in),
        readUserProperties(in));
  }

  private static List<Map.Entry<String, String>> readUserProperties(ByteBuf in) {
    List<Map.Entry<String, String>> properties = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      properties.add(Map.entry(Wire.readText(in), Wire.readText(in)));
    }
    return List.copyOf(properties);
  }
}
