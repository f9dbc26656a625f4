package io.iotdbmqtt.broker;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.codec.ReplyPackets;
import io.iotdbmqtt.broker.security.TlsFailures;
import io.iotdbmqtt.support.Text;
import io.netty.buffer.Unpooled;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttUnacceptableProtocolVersionException;
import java.io.IOException;

/**
 * Ends one connection: it logs why, tells the client as far as its version of MQTT allows (MQTT 5,
 * section 4.13), and closes the socket after the last reply. For its event loop.
 */
final class DisconnectHandler {
  private final MqttConnection connection;
  private final Activity activity;

  DisconnectHandler(MqttConnection connection, Activity activity) {
    this.connection = connection;
    this.activity = activity;
  }

  void onFailure(Throwable failure) {
    if (failure instanceof MqttUnacceptableProtocolVersionException && !connection.phase.isOver()) {
      refuse(ConnectRefusedException.unknownVersion());
    } else if (failure instanceof ProtocolViolation violation) {
      fail(violation.code, Text.cause(violation));
    } else if (failure instanceof IOException) {
      connection.channel.close();
    } else {
      fail(
          Disconnect.UNSPECIFIED_ERROR,
          TlsFailures.explain(failure, connection.phase == ConnectionPhase.AWAITING_CONNECT)
              .orElse(Text.cause(failure)));
    }
  }

  void refuse(ConnectRefusedException refusal) {
    activity.refusedLogins.increment();
    connection.remote.report("login refused: " + Text.cause(refusal));
    connection.replies.add(
        0,
        ReplyPackets.connAck(
            refusal.code(connection.isMqtt5()), false, MqttProperties.NO_PROPERTIES));
    end();
  }

  void fail(Disconnect code, String reason) {
    if (!connection.phase.isOver()) {
      connection.remote.report("disconnected: " + reason);
      end(code);
    }
  }

  /** Tells an MQTT 5 client why, before the {@link #end()}. */
  void end(Disconnect code) {
    if (connection.isMqtt5() && !connection.phase.isOver()) {
      boolean open = connection.phase == ConnectionPhase.OPEN;
      connection.replies.add(0, open ? ReplyPackets.disconnect(code) : ReplyPackets.refusal(code));
    }
    end();
  }

  /** The one way out: takes no more packets, sends the replies that are owed, and closes. */
  void end() {
    if (connection.phase.isOver()) {
      return;
    }
    connection.phase = ConnectionPhase.ENDING;
    connection.timeout.start(ConnectionTimeout.CLOSING);
    connection.inbound.clear();
    connection.connects.onEnd();
    if (connection.client != null) {
      connection.client.end();
    }
    connection.serve();
  }

  /** Closing with input unread resets the socket, which can cost the client our last packets. */
  void afterLastReply() {
    SocketChannel channel = connection.channel;
    connection.phase = ConnectionPhase.ENDED;
    if (!connection.replies.hasBegun()) {
      channel.close();
    } else if (connection.remote.transport == Transport.TCP) {
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> channel.shutdownOutput());
    } else {
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> channel.close());
    }
  }
}
