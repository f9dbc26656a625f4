package io.iotdbmqtt.bridge;

import static com.google.common.base.Strings.nullToEmpty;

import org.apache.camel.Exchange;
import org.apache.camel.Route;
import org.apache.camel.component.paho.PahoConfiguration;
import org.apache.camel.component.paho.PahoConsumer;
import org.apache.camel.component.paho.PahoEndpoint;
import org.apiguardian.api.API;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/**
 * The {@link Bridge} for a route from {@code paho:}.
 *
 * @deprecated Start the route from {@code mqtt-bridge:}, which needs no policy.
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Mqtt3Bridge extends Bridge {
  @Override
  BridgeOptions takeOver(Route route, MqttBridgeConfiguration ours) throws MqttException {
    PahoEndpoint endpoint = (PahoEndpoint) route.getEndpoint();
    PahoConfiguration stated = endpoint.getConfiguration();
    ours.setMqttVersion("3.1.1");
    ours.setBrokerUrl(stated.getBrokerUrl());
    ours.setClientId(nullToEmpty(stated.getClientId()));
    ours.setUserName(nullToEmpty(stated.getUserName()));
    ours.setPassword(nullToEmpty(stated.getPassword()));
    ours.setKeepAliveInterval(stated.getKeepAliveInterval());
    ours.setVerifyHostName(stated.isHttpsHostnameVerificationEnabled());
    stated.setManualAcksEnabled(false);
    endpoint.setClient(
        new MqttClient("tcp://localhost", "idle", new MemoryPersistence()) {
          @Override
          public void subscribe(String filters, int qos) {
            startClient(route);
          }
        });
    return BridgeOptions.check(
        route.getCamelContext(), endpoint.getTopic(), ours, stated.getSocketFactory());
  }

  @Override
  Exchange exchangeOf(Route route, PublishHeader header, byte[] payload) {
    MqttMessage message =
        new MqttMessage() {
          /** Setting the payload would copy it. */
          @Override
          public byte[] getPayload() {
            return payload;
          }
        };
    message.setId(header.packetId());
    message.setQos(header.qos());
    message.setRetained(header.retain());
    return ((PahoConsumer) route.getConsumer()).createExchange(message, header.topic());
  }
}
