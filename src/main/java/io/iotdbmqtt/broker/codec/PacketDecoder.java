package io.iotdbmqtt.broker.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.support.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttDecoder;
import io.netty.handler.codec.mqtt.MqttIdentifierRejectedException;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttUnacceptableProtocolVersionException;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.util.ReferenceCountUtil;
import java.util.Arrays;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Gives Netty's decoder one whole packet at a time. By itself, that decoder checks the size only
 * after the variable header has arrived, and reads on past a length that is wrong.
 */
@API(status = API.Status.INTERNAL)
public final class PacketDecoder extends ByteToMessageDecoder {
  private static final int MIN_CONNECT_LIMIT = 1024;
  private static final int MAX_CONNECT_LIMIT = 256 * 1024;
  private static final int CONNECT = 0x10;
  private static final int DUP = 0x08;

  private static final byte[] NAME_AND_LEVEL_OF_311 = {0, 4, 'M', 'Q', 'T', 'T', 4};
  private static final int NAME_AND_LEVEL_BYTES_OF_31 = 9;

  private final int maxBytes;
  private final Receiver receiver;
  private @Nullable MqttVersion version;
  private @Nullable MqttMessage decoded;
  private boolean surplus;
  private boolean broken;
  private boolean stalled;
  private boolean inputEnded;

  /** Takes the packets. */
  @API(status = API.Status.INTERNAL)
  public interface Receiver {
    /** If not, the reader stalls until {@link #resume}. */
    boolean isReadyFor(boolean publish);

    /** The receiver releases it. */
    void receive(MqttMessage packet);

    /** After each read, with the memory that undecoded bytes take. */
    void afterRead(int unreadBytes);
  }

  public PacketDecoder(int maxBytes, Receiver receiver) {
    this.maxBytes = maxBytes;
    this.receiver = receiver;
  }

  public void addTo(ChannelPipeline pipeline) {
    pipeline.addLast(this, newDecoder(), new DecodedPacketCollector());
  }

  /** Null before a CONNECT has named it. */
  public @Nullable MqttVersion version() {
    return version;
  }

  public boolean isStalled() {
    return stalled;
  }

  /** Decodes what has arrived, as far as the receiver is ready now. */
  public void resume(ChannelPipeline pipeline) {
    ChannelHandlerContext context = pipeline.context(this);
    try {
      channelRead(context, Unpooled.EMPTY_BUFFER);
    } catch (Exception e) {
      context.fireExceptionCaught(e);
    }
  }

  /** Frees the undecoded bytes at once. The connection must close. */
  public void abandon(ChannelPipeline pipeline) {
    internalBuffer().skipBytes(actualReadableBytes());
    pipeline.remove(this);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object bytes) throws Exception {
    stalled = false;
    try {
      super.channelRead(context, bytes);
    } finally {
      receiver.afterRead(internalBuffer().capacity());
    }
    if (inputEnded && !stalled) {
      context.close();
    }
  }

  /**
   * Epoll reads all that a client has sent as soon as it closes its side, even while reading is
   * off. So the channel allows a half-closure, and closes here once those bytes are decoded.
   */
  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
    if (!(event instanceof ChannelInputShutdownEvent)) {
      super.userEventTriggered(context, event);
    } else if (stalled) {
      inputEnded = true;
    } else {
      context.close();
    }
  }

  private final class DecodedPacketCollector extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      if (decoded == null) {
        decoded = (MqttMessage) message;
      } else {
        surplus = true;
        ReferenceCountUtil.release(message);
      }
    }
  }

  private static MqttDecoder newDecoder() {
    return new MqttDecoder(Integer.MAX_VALUE, Integer.MAX_VALUE);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    try {
      while (!broken && in.isReadable() && readPacket(context, in)) {
        surplus = false;
      }
    } catch (RuntimeException e) {
      broken = true;
      throw e;
    } finally {
      if (broken) {
        in.skipBytes(in.readableBytes());
      }
    }
  }

  private boolean readPacket(ChannelHandlerContext context, ByteBuf in) {
    int start = in.readerIndex();
    int first = in.getUnsignedByte(start);
    if (version == null && first != CONNECT) {
      throw ProtocolViolation.protocol(whatInsteadOfConnect(first));
    }
    int lengthBytes = VariableByteInteger.widthAt(in, start + 1);
    if (lengthBytes == 0) {
      return false;
    }
    int length = VariableByteInteger.valueAt(in, start + 1, lengthBytes);
    checkSize(length);
    int header = 1 + lengthBytes;
    boolean isPublish = first >> 4 == MqttMessageType.PUBLISH.value();
    stalled = !receiver.isReadyFor(isPublish);
    if (stalled || in.readableBytes() < header + length) {
      return false;
    }
    if (version == MqttVersion.MQTT_3_1 && !isPublish) {
      // MQTT 3.1 marks any repeated packet so, which the decoder takes for an error.
      in.setByte(start, first & ~DUP);
    }
    ByteBuf frame = in.readSlice(header + length);
    reorderProperties(frame, header);
    MqttMessage packet =
        version == null ? decodeConnect(context, frame, header) : decodeFrame(context, frame);
    try {
      check(packet, frame, header);
    } catch (RuntimeException e) {
      ReferenceCountUtil.release(packet);
      throw e;
    }
    receiver.receive(packet);
    return true;
  }

  private static String whatInsteadOfConnect(int first) {
    return switch (first) {
      case 0x16 -> "it speaks TLS, and this port does not";
      case 'G' -> "it speaks HTTP or WebSocket, and this port does not";
      default -> "it does not begin with an MQTT CONNECT";
    };
  }

  private void checkSize(int length) {
    int limit =
        version == null
            ? Math.min(MAX_CONNECT_LIMIT, Math.max(MIN_CONNECT_LIMIT, maxBytes))
            : maxBytes;
    if (length > limit) {
      String name =
          version == null ? "the limit of a CONNECT" : MqttSettings.MAX_MESSAGE_SIZE.key();
      throw new ProtocolViolation(
          Disconnect.PACKET_TOO_LARGE,
          "a packet of %s bytes is past %s (%s)".formatted(length, name, limit));
    }
  }

  private MqttMessage decodeFrame(ChannelHandlerContext context, ByteBuf frame) {
    context.fireChannelRead(frame.retain());
    MqttMessage packet = decoded;
    decoded = null;
    if (packet == null) {
      throw ProtocolViolation.malformed("it is longer than its length field says");
    }
    return packet;
  }

  private MqttMessage decodeConnect(ChannelHandlerContext context, ByteBuf frame, int header) {
    MqttMessage packet = decodeFrame(context, frame);
    if (packet instanceof MqttConnectMessage connect) {
      version =
          MqttVersion.fromProtocolNameAndLevel(
              connect.variableHeader().name(), (byte) connect.variableHeader().version());
    } else if (packet.decoderResult().cause() instanceof MqttIdentifierRejectedException) {
      // The decoder allows no empty client id in MQTT 3.1, whose CONNECT is otherwise as in 3.1.1.
      version = MqttVersion.MQTT_3_1;
      surplus = false;
      context.pipeline().replace(MqttDecoder.class, null, newDecoder());
      return decodeFrame(context, asConnectOf311(frame, header));
    }
    return packet;
  }

  private static ByteBuf asConnectOf311(ByteBuf frame, int header) {
    int rest = header + NAME_AND_LEVEL_BYTES_OF_31;
    int length = NAME_AND_LEVEL_OF_311.length + frame.writerIndex() - rest;
    ByteBuf copy = Unpooled.buffer().writeByte(CONNECT);
    VariableByteInteger.write(copy, length);
    copy.writeBytes(NAME_AND_LEVEL_OF_311).writeBytes(frame, rest, frame.writerIndex() - rest);
    return Unpooled.wrappedBuffer(ByteBufUtil.getBytes(copy));
  }

  private void reorderProperties(ByteBuf frame, int header) {
    try {
      if (version == null) {
        PropertyReordering.inConnect(frame, header);
      } else if (version == MqttVersion.MQTT_5) {
        PropertyReordering.inPacket(frame, header);
      }
    } catch (IndexOutOfBoundsException e) {
      throw ProtocolViolation.malformed("it is longer than its length field says");
    } catch (IllegalArgumentException e) {
      throw ProtocolViolation.malformed("it has no known packet type");
    }
  }

  private static boolean namesMqtt(ByteBuf connect, int header) {
    String name = connect.toString(header + Short.BYTES, connect.getUnsignedShort(header), UTF_8);
    return Arrays.stream(MqttVersion.values()).anyMatch(known -> known.protocolName().equals(name));
  }

  private void check(MqttMessage packet, ByteBuf frame, int header) {
    Throwable failure = packet.decoderResult().cause();
    if (failure instanceof MqttUnacceptableProtocolVersionException unknown
        && version == null
        && namesMqtt(frame, header)) {
      throw unknown;
    }
    if (failure != null) {
      throw ProtocolViolation.malformed(Text.cause(failure));
    }
    if (surplus || frame.isReadable()) {
      throw ProtocolViolation.malformed("it is shorter than its length field says");
    }
  }
}
