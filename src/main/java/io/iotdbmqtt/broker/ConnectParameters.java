package io.iotdbmqtt.broker;

import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.ASSIGNED_CLIENT_IDENTIFIER;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.AUTHENTICATION_METHOD;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.MAXIMUM_PACKET_SIZE;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.RECEIVE_MAXIMUM;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SERVER_KEEP_ALIVE;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SESSION_EXPIRY_INTERVAL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.TOPIC_ALIAS_MAXIMUM;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.WILL_DELAY_INTERVAL;

import io.iotdbmqtt.broker.codec.ConnectRefusedException;
import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.iotdbmqtt.broker.codec.ProtocolViolation;
import io.iotdbmqtt.broker.security.ClientLogin;
import io.iotdbmqtt.broker.session.SessionHandle;
import io.iotdbmqtt.broker.session.SessionRequest;
import io.iotdbmqtt.broker.session.Will;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.Topics;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttConnectPayload;
import io.netty.handler.codec.mqtt.MqttConnectVariableHeader;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttReasonCodes.Disconnect;
import io.netty.handler.codec.mqtt.MqttVersion;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The terms of a connection: what its CONNECT asked for, within our limits.
 *
 * @param window how many messages the client may have unacknowledged
 * @param topicAliases how many the server may use towards the client
 */
record ConnectParameters(
    MqttVersion version,
    SessionRequest request,
    boolean idAssigned,
    int keepAliveSeconds,
    boolean keepAliveShortened,
    int window,
    long maxPacketBytes,
    int topicAliases) {
  private static final int WINDOW_OF_MQTT_3 = 256;
  private static final int LARGEST_PACKET = 268_435_460;

  static ConnectParameters of(
      MqttConnectMessage connect, MqttVersion version, ClientLogin login, ConnectionLimits limits)
      throws ConnectRefusedException {
    MqttConnectVariableHeader header = connect.variableHeader();
    MqttProperties properties = header.properties();
    boolean mqtt5 = version == MqttVersion.MQTT_5;
    long window =
        Mqtt5Properties.number(
            properties, RECEIVE_MAXIMUM, mqtt5 ? SessionHandle.MAX_WINDOW : WINDOW_OF_MQTT_3);
    long maxPacket = Mqtt5Properties.number(properties, MAXIMUM_PACKET_SIZE, LARGEST_PACKET);
    if (window == 0 || maxPacket == 0) {
      throw ProtocolViolation.protocol("a receive maximum or a maximum packet size of 0");
    }
    if (!mqtt5 && header.hasPassword() && !header.hasUserName()) {
      throw ConnectRefusedException.notAuthorized("it gave a password and no user name");
    }
    if (Mqtt5Properties.text(properties, AUTHENTICATION_METHOD) != null) {
      throw ConnectRefusedException.badAuthenticationMethod();
    }
    boolean shortened = mqtt5 && header.keepAliveTimeSeconds() > limits.keepAliveSeconds();
    return new ConnectParameters(
        version,
        request(connect, mqtt5, login),
        connect.payload().clientIdentifier().isEmpty(),
        shortened ? limits.keepAliveSeconds() : header.keepAliveTimeSeconds(),
        shortened,
        (int) Math.min(window, SessionHandle.MAX_WINDOW),
        maxPacket,
        (int)
            Math.min(
                Mqtt5Properties.number(properties, TOPIC_ALIAS_MAXIMUM, 0), TopicAliases.MAXIMUM));
  }

  boolean mqtt5() {
    return version == MqttVersion.MQTT_5;
  }

  /** What the CONNACK of MQTT 5 tells the client. */
  MqttProperties connAckProperties(ConnectionLimits limits, int inboundAliases) {
    MqttProperties properties = new MqttProperties();
    Mqtt5Properties.put(properties, RECEIVE_MAXIMUM, ConnectionLimits.RECEIVE_MAXIMUM);
    Mqtt5Properties.put(properties, MAXIMUM_PACKET_SIZE, limits.packetBytes());
    Mqtt5Properties.put(properties, TOPIC_ALIAS_MAXIMUM, inboundAliases);
    Mqtt5Properties.put(
        properties, ASSIGNED_CLIENT_IDENTIFIER, idAssigned ? request.clientId() : null);
    if (keepAliveShortened) {
      Mqtt5Properties.put(properties, SERVER_KEEP_ALIVE, keepAliveSeconds);
    }
    return properties;
  }

  private static SessionRequest request(
      MqttConnectMessage connect, boolean mqtt5, ClientLogin login) throws ConnectRefusedException {
    MqttConnectVariableHeader header = connect.variableHeader();
    boolean clean = header.isCleanSession();
    String clientId =
        ProtocolViolation.checkText(connect.payload().clientIdentifier(), "the client id");
    if (clientId.length() > ConnectionLimits.CLIENT_ID_LENGTH) {
      throw ConnectRefusedException.badClientId(
          "its client id is past " + ConnectionLimits.CLIENT_ID_LENGTH + " characters");
    }
    if (clientId.isEmpty()) {
      if (!mqtt5 && !clean) {
        // MQTT-3.1.3-8 of 3.1.1
        throw ConnectRefusedException.badClientId(
            "it asks to keep a session, and has no client id");
      }
      clientId = "auto-" + UUID.randomUUID();
    }
    String user = login.user();
    long expiry =
        Mqtt5Properties.number(
            header.properties(),
            SESSION_EXPIRY_INTERVAL,
            mqtt5 || clean ? 0 : SessionRequest.NEVER_EXPIRES);
    return new SessionRequest(
        clientId, user, login.certificateName(), clean, expiry, will(connect, clientId, user));
  }

  private static @Nullable Will will(
      MqttConnectMessage connect, String clientId, @Nullable String user) {
    MqttConnectVariableHeader header = connect.variableHeader();
    MqttConnectPayload payload = connect.payload();
    // MQTT-3.1.2-11 to -13, which MQTT 3.1 does not have.
    boolean strayFlags =
        (header.willQos() != 0 || header.isWillRetain())
            && header.version() != MqttVersion.MQTT_3_1.protocolLevel();
    if (header.isWillFlag() ? header.willQos() > 2 : strayFlags) {
      throw ProtocolViolation.malformed("bad will flags");
    }
    if (!header.isWillFlag()) {
      return null;
    }
    String topic = payload.willTopic();
    if (topic == null || !Topics.isName(ProtocolViolation.checkText(topic, "the will topic"))) {
      throw new ProtocolViolation(Disconnect.TOPIC_NAME_INVALID, "its will has no valid topic");
    }
    Publication message =
        new Publication(
            topic,
            payload.willMessageInBytes(),
            header.willQos(),
            header.isWillRetain(),
            clientId,
            user,
            0,
            false,
            0,
            Mqtt5Properties.read(payload.willProperties()));
    return new Will(
        message, Mqtt5Properties.number(payload.willProperties(), WILL_DELAY_INTERVAL, 0));
  }
}
