package io.iotdbmqtt.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.mqtt.MqttConnAckMessage;
import io.netty.handler.codec.mqtt.MqttDecoder;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttProperties.MqttProperty;
import io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType;
import io.netty.handler.codec.mqtt.MqttPubReplyMessageVariableHeader;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import io.netty.handler.codec.mqtt.MqttPublishVariableHeader;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttReasonCodeAndPropertiesVariableHeader;
import io.netty.handler.codec.mqtt.MqttSubAckMessage;
import io.netty.handler.codec.mqtt.MqttSubscriptionOption;
import io.netty.handler.codec.mqtt.MqttUnsubAckMessage;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import javax.net.SocketFactory;

/**
 * A client that sends just the packets it is told to, and reads each answer as one line, such as
 * {@code PUBLISH #1 q1 retain a/b=text}. The end of the stream reads as {@code closed}.
 */
final class RawClient implements AutoCloseable {
  private static final int TIMEOUT_MILLIS = 20_000;

  private final EmbeddedChannel codec =
      new EmbeddedChannel(new MqttDecoder(1 << 24), MqttEncoder.INSTANCE);
  private final Socket socket;
  private final byte[] input = new byte[8192];
  private MqttProperties granted;

  RawClient(int port) {
    this(SocketFactory.getDefault(), port);
  }

  RawClient(SocketFactory sockets, int port) {
    try {
      socket = sockets.createSocket(InetAddress.getLoopbackAddress(), port);
      socket.setSoTimeout(TIMEOUT_MILLIS);
      socket.setTcpNoDelay(true);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static MqttProperty<?> property(MqttPropertyType type, int value) {
    return new MqttProperties.IntegerProperty(type.value(), value);
  }

  static MqttProperty<?> property(MqttPropertyType type, String value) {
    return new MqttProperties.StringProperty(type.value(), value);
  }

  RawClient send(Connect connect) {
    return send(connect.packet());
  }

  /** Sends a CONNECT of MQTT 5 that the encoder would write otherwise. */
  RawClient connect5(String hex) {
    // The codec takes its version from the CONNECT that it encodes.
    codec.writeOutbound(Connect.v5("").packet());
    codec.releaseOutbound();
    return sendHex(hex);
  }

  RawClient logIn(Connect connect) {
    assertThat(send(connect).next()).startsWith("CONNACK 00");
    return this;
  }

  /** The properties of the CONNACK. */
  MqttProperties granted() {
    return granted;
  }

  RawClient send(MqttMessage packet) {
    codec.writeOutbound(packet);
    ByteBuf bytes = codec.readOutbound();
    try {
      return send(ByteBufUtil.getBytes(bytes));
    } finally {
      bytes.release();
    }
  }

  RawClient sendHex(String hex) {
    return send(HexFormat.of().parseHex(hex.replace(" ", "")));
  }

  RawClient send(byte[] bytes) {
    try {
      socket.getOutputStream().write(bytes);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  RawClient publish(int id, int qos, String topic, String payload, MqttProperty<?>... properties) {
    return send(publishPacket(id, qos, false, topic, payload, properties));
  }

  RawClient retain(int id, int qos, String topic, String payload, MqttProperty<?>... properties) {
    return send(publishPacket(id, qos, true, topic, payload, properties));
  }

  /** Publishes with QoS 2 and the DUP flag. */
  RawClient repeat(int id, String topic, String payload) {
    return send(
        new MqttPublishMessage(
            new MqttFixedHeader(MqttMessageType.PUBLISH, true, MqttQoS.EXACTLY_ONCE, false, 0),
            new MqttPublishVariableHeader(topic, id),
            Unpooled.copiedBuffer(payload, UTF_8)));
  }

  /** The next PUBLISH, acknowledged if it has QoS 1, as {@code topic=payload}. */
  String receive() {
    String[] words = next().split(" ");
    assertThat(words[0]).isEqualTo("PUBLISH");
    if (words[1].startsWith("#")) {
      reply(MqttMessageType.PUBACK, Integer.parseInt(words[1].substring(1)));
    }
    return words[words.length - 1];
  }

  /** Says that it will send no more, and goes on reading. */
  void shutdownOutput() throws IOException {
    socket.shutdownOutput();
  }

  /** Publishes with QoS 1, and waits for the acknowledgement. */
  RawClient deliver(String topic, String payload, MqttProperty<?>... properties) {
    return publish(99, 1, topic, payload, properties).expect("PUBACK #99");
  }

  private static MqttMessage publishPacket(
      int id, int qos, boolean retain, String topic, String payload, MqttProperty<?>[] properties) {
    return new MqttPublishMessage(
        new MqttFixedHeader(MqttMessageType.PUBLISH, false, MqttQoS.valueOf(qos), retain, 0),
        new MqttPublishVariableHeader(topic, id, bundle(properties)),
        Unpooled.copiedBuffer(payload, UTF_8));
  }

  RawClient subscribe(String filter, int qos, MqttProperty<?>... properties) {
    return subscribe(filter, MqttSubscriptionOption.onlyFromQos(MqttQoS.valueOf(qos)), properties);
  }

  RawClient subscribe(String filter, MqttSubscriptionOption option, MqttProperty<?>... properties) {
    return send(
        MqttMessageBuilders.subscribe()
            .messageId(7)
            .properties(bundle(properties))
            .addSubscription(filter, option)
            .build());
  }

  /** Subscribes, and waits for the grant. */
  RawClient listen(String filter, int qos, MqttProperty<?>... properties) {
    return subscribe(filter, qos, properties).expect("SUBACK 0" + qos);
  }

  RawClient unsubscribe(String filter) {
    return send(MqttMessageBuilders.unsubscribe().messageId(8).addTopicFilter(filter).build());
  }

  RawClient reply(MqttMessageType type, int id) {
    return send(ReplyPackets.reply(type, id, ReplyPackets.SUCCESS));
  }

  /** Sends DISCONNECT, and waits until the server has taken it. */
  void disconnect(int reason, MqttProperty<?>... properties) {
    send(
        MqttMessageBuilders.disconnect()
            .reasonCode((byte) reason)
            .properties(bundle(properties))
            .build());
    expect("closed").close();
  }

  RawClient expect(String... lines) {
    for (String line : lines) {
      assertThat(next()).isEqualTo(line);
    }
    return this;
  }

  /**
   * All that the server has to send by now. Two round trips, because a server may put the answer to
   * a ping ahead of the messages that it sends along with it.
   */
  List<String> drain() {
    List<String> lines = new ArrayList<>();
    for (int round = 0; round < 2; round++) {
      send(MqttMessage.PINGREQ);
      for (String line = next(); !line.equals("PINGRESP"); line = next()) {
        lines.add(line);
        if (line.equals("closed")) {
          return lines;
        }
      }
    }
    return lines;
  }

  RawClient expectNothing() {
    assertThat(drain()).isEmpty();
    return this;
  }

  String next() {
    try {
      while (codec.inboundMessages().isEmpty()) {
        int count = socket.getInputStream().read(input);
        if (count < 0) {
          return "closed";
        }
        codec.writeInbound(Unpooled.copiedBuffer(input, 0, count));
      }
    } catch (SocketException reset) {
      return "closed";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    MqttMessage packet = codec.readInbound();
    try {
      return describe(packet);
    } finally {
      ReferenceCountUtil.release(packet);
    }
  }

  private String describe(MqttMessage packet) {
    assertThat(packet.decoderResult().cause()).isNull();
    String type = packet.fixedHeader().messageType().name();
    if (packet instanceof MqttConnAckMessage ack) {
      granted = ack.variableHeader().properties();
      return "CONNACK %02x".formatted(ack.variableHeader().connectReturnCode().byteValue())
          + (ack.variableHeader().isSessionPresent() ? " present" : "");
    } else if (packet instanceof MqttPublishMessage publish) {
      return describe(publish);
    } else if (packet instanceof MqttSubAckMessage ack) {
      return type + codes(ack.payload().reasonCodes());
    } else if (packet instanceof MqttUnsubAckMessage ack) {
      return type + codes(ack.payload().unsubscribeReasonCodes());
    } else if (packet.variableHeader() instanceof MqttPubReplyMessageVariableHeader reply) {
      String reason = reply.reasonCode() == 0 ? "" : codes(List.of(reply.reasonCode()));
      return type + " #" + reply.messageId() + reason;
    } else if (packet.variableHeader() instanceof MqttReasonCodeAndPropertiesVariableHeader end) {
      return type + codes(List.of(end.reasonCode()));
    }
    return type;
  }

  private static String describe(MqttPublishMessage publish) {
    MqttFixedHeader header = publish.fixedHeader();
    int qos = header.qosLevel().value();
    List<String> properties = new ArrayList<>();
    for (MqttProperty<?> property : publish.variableHeader().properties().listAll()) {
      Object value = property.value();
      if (property instanceof MqttProperties.UserProperties pairs) {
        value = pairs.value().stream().map(pair -> pair.key + ":" + pair.value).toList();
      } else if (value instanceof byte[] bytes) {
        value = new String(bytes, UTF_8);
      }
      properties.add(" " + MqttPropertyType.valueOf(property.propertyId()) + "=" + value);
    }
    return "PUBLISH%s q%s%s%s %s=%s%s"
        .formatted(
            qos == 0 ? "" : " #" + publish.variableHeader().packetId(),
            qos,
            header.isDup() ? " dup" : "",
            header.isRetain() ? " retain" : "",
            publish.variableHeader().topicName(),
            publish.payload().toString(UTF_8),
            properties.stream().sorted().collect(Collectors.joining()));
  }

  private static String codes(List<? extends Number> codes) {
    return codes.stream()
        .map(code -> " %02x".formatted(code.byteValue()))
        .collect(Collectors.joining());
  }

  private static MqttProperties bundle(MqttProperty<?>[] properties) {
    MqttProperties bundle = new MqttProperties();
    List.of(properties).forEach(bundle::add);
    return bundle;
  }

  /** Drops the connection with no DISCONNECT. */
  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
