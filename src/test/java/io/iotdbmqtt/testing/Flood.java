package io.iotdbmqtt.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.IntFunction;
import org.eclipse.paho.client.mqttv3.IMqttDeliveryToken;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;

/** Publishes many QoS 1 messages from one Paho client, several at a time. */
public final class Flood {
  private static final int WINDOW = 200;

  private Flood() {}

  /** As root. */
  public static void publish(
      int port, String clientId, String topic, int count, IntFunction<String> payload)
      throws MqttException {
    publish(port, clientId, "root", "root", topic, count, payload);
  }

  /** Returns once all are acknowledged. They are numbered from 1. */
  public static void publish(
      int port,
      String clientId,
      String user,
      String password,
      String topic,
      int count,
      IntFunction<String> payload)
      throws MqttException {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setUserName(user);
    options.setPassword(password.toCharArray());
    options.setMaxInflight(60_000);
    try (MqttAsyncClient client =
        new MqttAsyncClient("tcp://127.0.0.1:" + port, clientId, new MemoryPersistence())) {
      client.connect(options).waitForCompletion(30_000);
      Deque<IMqttDeliveryToken> open = new ArrayDeque<>();
      for (int number = 1; number <= count; number++) {
        open.add(client.publish(topic, payload.apply(number).getBytes(UTF_8), 1, false));
        while (open.size() > (number == count ? 0 : WINDOW)) {
          open.remove().waitForCompletion(30_000);
        }
      }
      client.disconnect(0).waitForCompletion(30_000);
    }
  }

  /** A row for the {@code json} formatter, with the measurement {@code s}. */
  public static String row(String device, int time) {
    return "{\"device\":\"%s\",\"timestamp\":%d,\"measurements\":[\"s\"],\"values\":[%d.5]}"
        .formatted(device, time, time);
  }
}
