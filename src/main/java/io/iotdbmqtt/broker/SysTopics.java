package io.iotdbmqtt.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.broker.session.BrokerState;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/**
 * Publishes the broker's figures under {@code $SYS/broker/}, with Mosquitto's topics and formats.
 * For one thread at a time.
 */
final class SysTopics {
  private static final String PREFIX = "$SYS/broker/";
  private static final int[] AVERAGED_MINUTES = {1, 5, 15};

  private final BrokerState state;
  private final Activity activity;
  private final Map<String, String> published = new HashMap<>();
  private final Map<String, LoadAverages> loads = new HashMap<>();
  private final long startNanos = System.nanoTime();
  private long lastNanos = startNanos;
  private long mostHeap;

  /** A count's growth in a minute, as moving averages. */
  private static final class LoadAverages {
    final double[] perMinute = new double[AVERAGED_MINUTES.length];
    long count;

    void update(long now, double minutes) {
      if (minutes > 0) {
        double rate = (now - count) / minutes;
        for (int i = 0; i < perMinute.length; i++) {
          perMinute[i] = rate + Math.exp(-minutes / AVERAGED_MINUTES[i]) * (perMinute[i] - rate);
        }
        count = now;
      }
    }
  }

  SysTopics(BrokerState state, Activity activity) {
    this.state = state;
    this.activity = activity;
  }

  /** Only the values that have changed. */
  void publish() {
    long now = Publication.nanos(Instant.now());
    List<Publication> changed = new ArrayList<>();
    values()
        .forEach(
            (name, value) -> {
              String text = value.toString();
              if (!text.equals(published.put(name, text))) {
                changed.add(
                    new Publication(
                        PREFIX + name,
                        text.getBytes(UTF_8),
                        0,
                        true,
                        "",
                        null,
                        now,
                        false,
                        0,
                        PublishProperties.NONE));
              }
            });
    state.publishBrokersOwn(changed);
  }

  private Map<String, Object> values() {
    long now = System.nanoTime();
    BrokerState.Counts counts = state.counts();
    TrafficCounters traffic = activity.traffic;
    long heap = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    mostHeap = Math.max(mostHeap, heap);
    String version = SysTopics.class.getPackage().getImplementationVersion();

    Map<String, Object> values = new LinkedHashMap<>();
    values.put("version", version == null ? "iotdb-mqtt" : "iotdb-mqtt version " + version);
    values.put("uptime", TimeUnit.NANOSECONDS.toSeconds(now - startNanos) + " seconds");
    values.put("clients/connected", counts.sessions() - counts.disconnectedSessions());
    values.put("clients/active", counts.sessions() - counts.disconnectedSessions());
    values.put("clients/disconnected", counts.disconnectedSessions());
    values.put("clients/inactive", counts.disconnectedSessions());
    values.put("clients/total", counts.sessions());
    values.put("clients/maximum", activity.mostConnections());
    values.put("subscriptions/count", counts.subscriptions());
    values.put("retained messages/count", counts.retainedMessages());
    values.put("messages/stored", counts.retainedMessages() + counts.queuedMessages());
    values.put("store/messages/count", counts.retainedMessages() + counts.queuedMessages());
    values.put("heap/current", heap);
    values.put("heap/maximum", mostHeap);

    double minutes = (now - lastNanos) / 60e9;
    lastNanos = now;
    BiConsumer<String, Long> counter =
        (name, count) -> {
          values.put(name, count);
          String load = "load/" + name.replace("publish/messages/", "publish/");
          LoadAverages averages = loads.computeIfAbsent(load, unused -> new LoadAverages());
          averages.update(count, minutes);
          for (int i = 0; i < AVERAGED_MINUTES.length; i++) {
            values.put(
                load + "/" + AVERAGED_MINUTES[i] + "min",
                String.format(Locale.ROOT, "%.2f", averages.perMinute[i]));
          }
        };
    counter.accept("bytes/received", traffic.bytesReceived.sum());
    counter.accept("bytes/sent", traffic.bytesSent.sum());
    counter.accept("messages/received", traffic.packetsReceived());
    counter.accept("messages/sent", traffic.packetsSent.sum());
    counter.accept("publish/messages/received", traffic.publishesReceived.sum());
    counter.accept("publish/messages/sent", traffic.publishesSent.sum());
    counter.accept("publish/messages/dropped", state.messagesDropped());
    return values;
  }
}
