package io.iotdbmqtt.bridge;

import io.iotdbmqtt.message.PublishProperties;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The MQTT 5 properties of a packet from the other broker (MQTT 5, section 2.2.2). */
final class PacketProperties {
  static final int SUBSCRIPTION_IDENTIFIER = 0x0b;
  static final int SESSION_EXPIRY_INTERVAL = 0x11;
  static final int RECEIVE_MAXIMUM = 0x21;
  static final int MAX_BYTES = 1 << 20;

  private static final int PAYLOAD_FORMAT_INDICATOR = 0x01;
  private static final int MESSAGE_EXPIRY_INTERVAL = 0x02;
  private static final int CONTENT_TYPE = 0x03;
  private static final int RESPONSE_TOPIC = 0x08;
  private static final int CORRELATION_DATA = 0x09;
  private static final int SERVER_KEEP_ALIVE = 0x13;
  private static final int REASON_STRING = 0x1f;
  private static final int USER_PROPERTY = 0x26;
  private static final int SUBSCRIPTION_IDENTIFIERS_AVAILABLE = 0x29;

  final List<Integer> subscriptionIds = new ArrayList<>();
  @Nullable Integer serverKeepAlive;
  @Nullable String reasonString;
  boolean subscriptionIdsAvailable = true;

  /** Whether they were past {@link #MAX_BYTES}, and so were not read. */
  boolean skipped;

  private final List<Map.Entry<String, String>> userProperties = new ArrayList<>();
  private boolean utf8;
  private long expirySeconds = PublishProperties.NO_EXPIRY;
  private @Nullable String contentType;
  private @Nullable String responseTopic;
  private byte @Nullable [] correlationData;

  private PacketProperties() {}

  /** There are none in MQTT 3.1.1, nor in a packet that ends before them. */
  static PacketProperties read(PacketInput in, ProtocolVersion version) throws IOException {
    PacketProperties properties = new PacketProperties();
    if (version == ProtocolVersion.MQTT_5 && in.remaining() > 0) {
      int length = in.readVariableInteger();
      int end = in.remaining() - length;
      if (length > MAX_BYTES) {
        properties.skipped = true;
        in.skip(length);
      }
      while (in.remaining() > end) {
        properties.readOne(in);
      }
    }
    return properties;
  }

  PublishProperties ofMessage() {
    return new PublishProperties(
        utf8, expirySeconds, contentType, responseTopic, correlationData, userProperties);
  }

  private void readOne(PacketInput in) throws IOException {
    switch (in.readVariableInteger()) {
      case PAYLOAD_FORMAT_INDICATOR -> utf8 = in.readByte() == 1;
      case MESSAGE_EXPIRY_INTERVAL -> expirySeconds = in.readFourBytes();
      case CONTENT_TYPE -> contentType = in.readText();
      case RESPONSE_TOPIC -> responseTopic = in.readText();
      case CORRELATION_DATA -> correlationData = in.readBinary();
      case SUBSCRIPTION_IDENTIFIER -> subscriptionIds.add(in.readVariableInteger());
      case SERVER_KEEP_ALIVE -> serverKeepAlive = in.readTwoBytes();
      case REASON_STRING -> reasonString = in.readText();
      case USER_PROPERTY -> userProperties.add(Map.entry(in.readText(), in.readText()));
      case SUBSCRIPTION_IDENTIFIERS_AVAILABLE -> subscriptionIdsAvailable = in.readByte() == 1;
      // A bridge has no use for the others, and passes over them by their size.
      case 0x17, 0x19, 0x24, 0x25, 0x28, 0x2a -> in.skip(1);
      case RECEIVE_MAXIMUM, 0x22, 0x23 -> in.skip(2);
      case SESSION_EXPIRY_INTERVAL, 0x18, 0x27 -> in.skip(4);
      case 0x12, 0x15, 0x16, 0x1a, 0x1c -> in.skip(in.readTwoBytes());
      default -> throw PacketInput.malformed();
    }
  }
}
