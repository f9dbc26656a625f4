package io.iotdbmqtt.broker;

import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Setting;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** A port that the settings ask for, with the key that names it. */
record ListenerPort(Transport transport, String key, String host, int number) {
  static List<ListenerPort> allOf(Settings settings) {
    String host = settings.get(MqttSettings.HOST);
    List<ListenerPort> ports = new ArrayList<>();
    ports.add(
        new ListenerPort(
            Transport.TCP, MqttSettings.PORT.key(), host, settings.get(MqttSettings.PORT)));
    BiConsumer<Transport, Setting<OptionalInt>> addIfSet =
        (transport, setting) ->
            settings
                .get(setting)
                .ifPresent(
                    number -> ports.add(new ListenerPort(transport, setting.key(), host, number)));
    addIfSet.accept(Transport.TLS, MqttSettings.TLS_PORT);
    addIfSet.accept(Transport.WEBSOCKET, MqttSettings.WEBSOCKET_PORT);
    addIfSet.accept(Transport.SECURE_WEBSOCKET, MqttSettings.WEBSOCKET_TLS_PORT);
    boolean tlsOnly = settings.get(MqttSettings.TLS_ONLY);
    Optional<Setting<?>> wantsTls =
        tlsOnly
            ? Optional.of(MqttSettings.TLS_ONLY)
            : Stream.<Setting<?>>of(MqttSettings.TLS_CERTIFICATE, MqttSettings.TLS_CLIENT_LOGINS)
                .filter(settings::isSet)
                .findFirst();
    if (wantsTls.isPresent() && !anyEncrypted(ports)) {
      throw new SetupException(
          "%s is set, and no TLS port. Set %s, usually to 8883."
              .formatted(wantsTls.get().key(), MqttSettings.TLS_PORT.key()));
    }
    ports.removeIf(port -> tlsOnly && !port.transport().isEncrypted());
    return ports;
  }

  static boolean anyEncrypted(List<ListenerPort> ports) {
    return ports.stream().anyMatch(port -> port.transport().isEncrypted());
  }

  InetSocketAddress address() {
    InetSocketAddress address = new InetSocketAddress(host, number);
    if (address.isUnresolved()) {
      throw new SetupException(
          "Bad setting %s: '%s' is not an address of this machine."
              .formatted(MqttSettings.HOST.key(), Text.printable(host)));
    }
    return address;
  }

  /** Throws what listening would. */
  void probe() {
    // Bound only: a socket that listened would let a client in and then drop it.
    try (Socket probe = new Socket()) {
      probe.setReuseAddress(true);
      probe.bind(address());
    } catch (IOException e) {
      throw cannotListen(e);
    }
  }

  SetupException cannotListen(Throwable cause) {
    return new SetupException(
        "Cannot listen for MQTT on %s:%s: %s. Stop what uses the port, or change %s or %s."
            .formatted(host, number, Text.cause(cause), key, MqttSettings.HOST.key()));
  }
}
