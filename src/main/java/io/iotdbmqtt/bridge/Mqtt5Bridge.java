package io.iotdbmqtt.bridge;

import static com.google.common.base.Strings.nullToEmpty;

import io.iotdbmqtt.message.PublishProperties;
import java.util.stream.Collectors;
import org.apache.camel.Exchange;
import org.apache.camel.Route;
import org.apache.camel.component.paho.mqtt5.PahoMqtt5Configuration;
import org.apache.camel.component.paho.mqtt5.PahoMqtt5Consumer;
import org.apache.camel.component.paho.mqtt5.PahoMqtt5Endpoint;
import org.apiguardian.api.API;
import org.eclipse.paho.mqttv5.client.IMqttToken;
import org.eclipse.paho.mqttv5.client.MqttClient;
import org.eclipse.paho.mqttv5.client.MqttToken;
import org.eclipse.paho.mqttv5.client.persist.MemoryPersistence;
import org.eclipse.paho.mqttv5.common.MqttException;
import org.eclipse.paho.mqttv5.common.MqttMessage;
import org.eclipse.paho.mqttv5.common.packet.MqttProperties;
import org.eclipse.paho.mqttv5.common.packet.UserProperty;

/**
 * The {@link Bridge} for a route from {@code paho-mqtt5:}.
 *
 * @deprecated Start the route from {@code mqtt-bridge:}, which needs no policy.
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Mqtt5Bridge extends Bridge {
  @Override
  BridgeOptions takeOver(Route route, MqttBridgeConfiguration ours) throws MqttException {
    PahoMqtt5Endpoint endpoint = (PahoMqtt5Endpoint) route.getEndpoint();
    PahoMqtt5Configuration stated = endpoint.getConfiguration();
    ours.setMqttVersion("5");
    ours.setBrokerUrl(stated.getBrokerUrl());
    ours.setClientId(nullToEmpty(stated.getClientId()));
    ours.setUserName(nullToEmpty(stated.getUserName()));
    ours.setPassword(nullToEmpty(stated.getPassword()));
    ours.setKeepAliveInterval(stated.getKeepAliveInterval());
    ours.setVerifyHostName(stated.isHttpsHostnameVerificationEnabled());
    ours.setSessionExpiryInterval(Math.max(-1, stated.getSessionExpiryInterval()));
    ours.setReceiveMaximum(stated.getReceiveMaximum());
    stated.setManualAcksEnabled(false);
    endpoint.setClient(
        new MqttClient("tcp://localhost", "idle", new MemoryPersistence()) {
          @Override
          public IMqttToken subscribe(String filters, int qos) {
            startClient(route);
            return new MqttToken();
          }
        });
    return BridgeOptions.check(
        route.getCamelContext(), endpoint.getTopic(), ours, stated.getSocketFactory());
  }

  @Override
  Exchange exchangeOf(Route route, PublishHeader header, byte[] payload) {
    MqttMessage message =
        new MqttMessage(payload, header.qos(), header.retain(), toPaho(header.properties()));
    message.setId(header.packetId());
    return ((PahoMqtt5Consumer) route.getConsumer()).createExchange(message, header.topic());
  }

  private static MqttProperties toPaho(PublishProperties ours) {
    MqttProperties theirs = new MqttProperties();
    theirs.setPayloadFormat(ours.utf8());
    if (ours.expirySeconds() != PublishProperties.NO_EXPIRY) {
      theirs.setMessageExpiryInterval(ours.expirySeconds());
    }
    theirs.setContentType(ours.contentType());
    theirs.setResponseTopic(ours.responseTopic());
    theirs.setCorrelationData(ours.correlationData());
    theirs.setUserProperties(
        ours.userProperties().stream()
            .map(pair -> new UserProperty(pair.getKey(), pair.getValue()))
            .collect(Collectors.toList()));
    return theirs;
  }
}
