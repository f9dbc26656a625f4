package io.iotdbmqtt.console;

import io.iotdbmqtt.console.watch.Health;
import io.iotdbmqtt.console.watch.MetricCatalog;
import io.iotdbmqtt.console.watch.MicrometerMeters;
import io.iotdbmqtt.console.watch.Monitor;
import io.iotdbmqtt.console.watch.MonitoredParts;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Threads;
import java.util.List;
import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apache.camel.health.HealthCheckRegistry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The monitor, health checks and metrics of one Camel context, and the thread that keeps them
 * current. They are there in every host, whether the {@link Console} serves them or not.
 */
final class Monitoring implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Monitoring.class);

  final MonitoredParts parts;
  final Monitor monitor;
  final Health health;
  final MetricCatalog metrics;

  private final Thread ticker;
  private final LogLimit faultLog = LogLimit.perMinute(1);
  private volatile List<MicrometerMeters> meters = List.of();
  private boolean joined;

  private Monitoring(CamelContext context) {
    parts = new MonitoredParts(context);
    monitor = new Monitor(parts);
    health = new Health(parts, monitor);
    metrics = new MetricCatalog(parts, monitor);
    ticker = Threads.start("monitor", this::tickUntilClosed);
  }

  static Monitoring of(CamelContext context) {
    return Parts.get(context, Monitoring.class, () -> new Monitoring(context));
  }

  /** Call it once the context has started, when its host has made its registries. */
  synchronized void joinHost() {
    monitor.observeNewParts();
    if (!joined) {
      joined = true;
      healthRegistry().ifPresent(health::addTo);
      // In a home, the registry is the launcher's, and /metrics has ours already.
      if (parts.home().isEmpty() && hasMicrometer()) {
        meters = MicrometerMeters.inHost(parts.context, metrics);
      }
    }
  }

  private Optional<HealthCheckRegistry> healthRegistry() {
    return Optional.ofNullable(HealthCheckRegistry.get(parts.context));
  }

  private static boolean hasMicrometer() {
    try {
      Class.forName("io.micrometer.core.instrument.MeterRegistry");
      return true;
    } catch (ClassNotFoundException absent) {
      return false;
    }
  }

  private void tickUntilClosed() throws InterruptedException {
    while (true) {
      Thread.sleep(Monitor.TICK.toMillis());
      try {
        monitor.tick();
        for (MicrometerMeters each : meters) {
          each.refresh();
        }
      } catch (RuntimeException e) {
        // A part that was made after us is closed before us.
        if (parts.context.isStarted() && faultLog.allows()) {
          LOG.warn("Cannot read the server's numbers", e);
        }
      }
    }
  }

  @Override
  public synchronized void close() {
    Threads.stop(ticker);
    for (MicrometerMeters each : meters) {
      each.close();
    }
    if (joined) {
      healthRegistry().ifPresent(health::removeFrom);
    }
  }
}
