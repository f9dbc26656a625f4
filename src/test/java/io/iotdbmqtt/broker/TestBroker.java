package io.iotdbmqtt.broker;

import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.journal.ReceiveClock;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.testing.FakeLogins;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A broker on a free port with a real journal, and no routes. Closing it closes its clients. */
final class TestBroker implements AutoCloseable {
  final FakeLogins logins = new FakeLogins();
  final Diagnostics diagnostics = new Diagnostics();
  final Journal journal;
  final Broker broker;
  final Listeners listeners;
  private final Store store;
  private final List<RawClient> clients = new ArrayList<>();

  /** Each setting is {@code key=value}. */
  TestBroker(Path home, String... settings) {
    this(home, Runtime.getRuntime().maxMemory(), settings);
  }

  TestBroker(Path home, long heapBytes, String... lines) {
    Map<String, String> values = new HashMap<>();
    values.put("iotdb_mqtt_home", home.toString());
    values.put("mqtt_port", "0");
    for (String line : lines) {
      values.put(line.split("=", 2)[0], line.split("=", 2)[1]);
    }
    Settings settings = Settings.of(values);
    store = new Store(settings.dataDirectory());
    journal = new Journal(store, Long.MAX_VALUE);
    ReceiveClock clock = new ReceiveClock(Clock.systemUTC(), () -> TimeUnit.MILLISECONDS);
    try {
      broker = new Broker(store, journal, clock, settings, diagnostics, heapBytes);
      listeners = new Listeners(broker, settings, logins, null);
    } catch (RuntimeException e) {
      journal.close();
      store.close();
      throw e;
    }
  }

  int port(String scheme) {
    return listeners.urls().stream()
        .map(URI::create)
        .filter(url -> url.getScheme().equals(scheme))
        .findFirst()
        .orElseThrow()
        .getPort();
  }

  /** A socket that has sent nothing yet. */
  RawClient socket() {
    RawClient client = new RawClient(port("mqtt"));
    clients.add(client);
    return client;
  }

  /** A client that has its CONNACK. */
  RawClient connect(Connect connect) {
    return socket().logIn(connect);
  }

  List<String> refusals() {
    return broker.activity().recentRefusals().stream().map(Activity.Refused::reason).toList();
  }

  @Override
  public void close() {
    clients.forEach(RawClient::close);
    listeners.close();
    broker.close();
    journal.close();
    store.close();
  }
}
