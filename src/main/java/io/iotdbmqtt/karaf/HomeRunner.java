package io.iotdbmqtt.karaf;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The thread that starts and stops a home. Every thread of the home inherits from it the bundle's
 * class loader, which Camel and {@code ServiceLoader} look for. A start that fails is tried again,
 * since nobody restarts a bundle when a port is freed or a route file fixed.
 */
final class HomeRunner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HomeRunner.class);
  private static final int MAX_RETRY_SECONDS = 15;
  private static final int MAX_MESSAGE = 2000;

  private final Path home;
  private final Map<String, String> settings;
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread thread;

  HomeRunner(Path home, Map<String, String> settings) {
    this.home = home;
    this.settings = settings;
    thread = Threads.start("karaf", this::keepRunning);
  }

  private void keepRunning() throws InterruptedException {
    Thread.currentThread().setContextClassLoader(HomeRunner.class.getClassLoader());
    String reported = "";
    int pause = 0;
    while (!closed.await(pause, TimeUnit.SECONDS)) {
      try {
        runUntilClosed();
      } catch (Exception | LinkageError e) {
        String cause = Text.printable(Text.cause(e), MAX_MESSAGE);
        if (!cause.equals(reported)) {
          LOG.error("iotdb-mqtt cannot start, and keeps trying: {}", cause);
          LOG.debug("The failed start", e);
        }
        reported = cause;
        pause = Math.min(2 * pause + 1, MAX_RETRY_SECONDS);
      }
    }
    RocksDbThreads.end();
    LOG.info("iotdb-mqtt has stopped.");
  }

  private void runUntilClosed() throws Exception {
    Files.createDirectories(home.resolve("routes"));
    Files.createDirectories(home.resolve("ext/mqtt"));
    HomeSettings homeSettings = new HomeSettings(home, settings, System.getenv());
    try (Bundle bundle = new Bundle(homeSettings, homeSettings.settings())) {
      bundle.start();
      LOG.info("iotdb-mqtt is ready, with its home in {}", home);
      closed.await();
    }
  }

  /** Waits for the drain, which has a limit of its own. */
  @Override
  public void close() {
    closed.countDown();
    Uninterruptibles.joinUninterruptibly(thread);
  }
}
