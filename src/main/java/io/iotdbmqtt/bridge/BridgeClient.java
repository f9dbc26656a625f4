package io.iotdbmqtt.bridge;

import io.iotdbmqtt.bridge.BridgeSessionStore.RetainAsPublished;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.camel.Route;
import org.jspecify.annotations.Nullable;

/**
 * The MQTT client of one bridge route. From when it is made until it is closed, its thread
 * connects, subscribes, reads and connects again. Each message is acknowledged once it is safe.
 */
final class BridgeClient implements AutoCloseable {
  private static final Duration FIRST_PAUSE = Duration.ofMillis(200);
  private static final Duration LONGEST_PAUSE = Duration.ofSeconds(5);
  private static final Duration WAIT_FOR_MESSAGES_AT_STOP = Duration.ofSeconds(3);
  private static final Duration WAIT_FOR_BROKER_AT_STOP = Duration.ofSeconds(1);
  private static final int LARGEST_SUBSCRIPTION_ID = 268_435_455;

  private final BridgeOptions options;
  private final BridgeSessionStore session;
  private final MessageForwarder forwarder;
  private final BridgeDiagnostics diagnostics;
  private final Thread thread;
  private volatile @Nullable BrokerConnection connection;
  private volatile @Nullable Receiver receiver;
  private volatile boolean stopping;

  BridgeClient(Route route, BridgeOptions options, MessageForwarder.ExchangeFactory exchanges) {
    this.options = options;
    session = new BridgeSessionStore(Store.of(route.getCamelContext()), route.getId(), options);
    forwarder = new MessageForwarder(route, exchanges, options.maxMessageSize());
    diagnostics = new BridgeDiagnostics(route, options.url());
    diagnostics.warnOfOverlaps(options.filters());
    thread = Threads.start("bridge", this::stayConnected);
  }

  private void stayConnected() throws InterruptedException {
    Backoff backoff = new Backoff(FIRST_PAUSE, LONGEST_PAUSE);
    while (!stopping) {
      long began = System.nanoTime();
      try {
        connectAndRead();
      } catch (IOException | RuntimeException e) {
        if (stopping) {
          return;
        }
        diagnostics.disconnected(e);
      }
      if (System.nanoTime() - began > LONGEST_PAUSE.toNanos()) {
        backoff.reset();
      }
      backoff.sleep();
    }
  }

  private void connectAndRead() throws IOException, InterruptedException {
    IOException firstFailure = null;
    for (ProtocolVersion version : options.versions()) {
      try (BrokerConnection opened = new BrokerConnection(options, version)) {
        connection = opened;
        if (stopping) {
          return;
        }
        opened.openTransport();
        SparkplugStateMessages host = sparkplugHost();
        BrokerConnection.ConnAck ack;
        try {
          ack = opened.logIn(session.clientId, host == null ? null : host.message(false));
        } catch (IOException e) {
          if (!mayBeDueToVersion(e)) {
            throw e;
          }
          firstFailure =
              firstFailure == null || e instanceof ReasonCodeException ? e : firstFailure;
          continue;
        }
        Receiver reading = new Receiver(opened, ack, host);
        receiver = reading;
        opened.read(reading);
      } finally {
        receiver = null;
      }
    }
    if (firstFailure != null) {
      throw firstFailure;
    }
  }

  /** Some brokers just close the connection when they see a version that they do not know. */
  private static boolean mayBeDueToVersion(IOException failure) {
    return !(failure instanceof ReasonCodeException refusal) || refusal.refusesVersion();
  }

  private @Nullable SparkplugStateMessages sparkplugHost() {
    String id = options.stated().getSparkplugHostId();
    return id.isEmpty() ? null : new SparkplugStateMessages(id, System.currentTimeMillis());
  }

  /** Subscribes on a connection that the broker has accepted, and takes its packets. */
  private final class Receiver implements BrokerConnection.Listener {
    private final BrokerConnection from;
    private final @Nullable SparkplugStateMessages host;
    private final Acknowledgements acknowledgements;
    private final RetainFlagReader retainFlags;
    private final BridgeSubscriber subscriptions;
    private boolean subscribed;

    Receiver(
        BrokerConnection from,
        BrokerConnection.ConnAck ack,
        @Nullable SparkplugStateMessages host) {
      this.from = from;
      this.host = host;
      if (!ack.sessionPresent() && session.retainAsPublished().isPresent()) {
        diagnostics.sessionLost();
      }
      RetainAsPublished option = session.update(ack);
      int subscriptionId =
          ack.subscriptionIdsAvailable()
              ? 1 + ThreadLocalRandom.current().nextInt(LARGEST_SUBSCRIPTION_ID)
              : 0;
      acknowledgements = new Acknowledgements(from);
      retainFlags = new RetainFlagReader(option, ack.sessionPresent(), subscriptionId);
      subscriptions = new BridgeSubscriber(from, subscriptionId, retainFlags, diagnostics);
      subscriptions.send(options.filters());
    }

    @Override
    public void onSubAck(int packetId, @Nullable ReasonCodeException refusal) {
      diagnostics.connected();
      if (subscriptions.answer(packetId, refusal) && !subscribed) {
        subscribed = true;
        publishHostState(true);
      }
    }

    @Override
    public void onPublish(PublishHeader header, PacketInput payload)
        throws IOException, InterruptedException {
      if (stopping) {
        return;
      }
      if (!subscribed) {
        diagnostics.connected(); // A long queue can come before the SUBACK.
      }
      long began = System.nanoTime();
      Runnable acknowledge = acknowledgements.expect(header);
      forwarder.forward(
          header,
          payload,
          retainFlags.read(header, began),
          failure -> {
            if (failure == null) {
              acknowledge.run();
            } else {
              from.abort(new IOException("A message was not taken, and must come again", failure));
            }
          });
      retainFlags.discount(System.nanoTime() - began);
    }

    void disconnect() {
      publishHostState(false);
      from.send(ClientPackets.DISCONNECT);
    }

    private void publishHostState(boolean online) {
      if (host != null) {
        from.send(ClientPackets.publish(from.version, from.nextPacketId(), host.message(online)));
      }
    }
  }

  /** Lets the messages on their way end and be acknowledged, so that they do not come again. */
  @Override
  public void close() {
    stopping = true;
    try {
      Receiver reading = receiver;
      if (reading != null) {
        forwarder.awaitIdle(WAIT_FOR_MESSAGES_AT_STOP);
        reading.disconnect();
        // The broker closes first. If we did, it might lose the last acknowledgements.
        thread.join(WAIT_FOR_BROKER_AT_STOP.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      BrokerConnection open = connection;
      if (open != null) {
        open.close();
      }
      Threads.stop(thread);
      forwarder.close();
      diagnostics.clear();
    }
  }
}
