package io.iotdbmqtt.cli;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.app.FirstSteps;
import io.iotdbmqtt.console.Console;
import io.iotdbmqtt.embedded.EmbeddedIoTDB;
import io.iotdbmqtt.server.MqttServerComponent;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Threads;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "run",
    description = "Serves until stopped. With no iotdb_nodes, starts the embedded IoTDB.")
final class RunCommand implements Callable<Integer> {
  @Mixin private final HomeOptions options = new HomeOptions();

  /** Closed from the top down. */
  private final Deque<AutoCloseable> running = new ArrayDeque<>();

  private volatile boolean ready;

  @Override
  public Integer call() throws Exception {
    HomeSettings home = options.read();
    Settings settings = HomeOptions.withNodes(home);
    boolean embedded = !home.settings().isSet(IoTDBSettings.NODES);
    Runtime.getRuntime().addShutdownHook(new Thread(this::stop, "iotdb-mqtt-stop"));
    Thread.setDefaultUncaughtExceptionHandler(RunCommand::endIfVital);
    Bundle bundle = new Bundle(home, settings);
    try (StoreOpeningLock lock = StoreOpeningLock.acquire(settings.dataDirectory())) {
      bundle.prepare();
    }
    String link = Console.openForLauncher(bundle.context()).link();
    if (embedded) {
      Path libraries = Path.of(System.getProperty("iotdb-mqtt.embedded", "target/iotdb"));
      EmbeddedIoTDB iotdb = keep(new EmbeddedIoTDB(settings, libraries));
      System.out.println("Starting the embedded IoTDB...");
      iotdb.awaitReady();
    }
    keep(bundle).start();
    ready = true;
    System.out.println(welcome(settings, embedded, bundle.server(), link));
    new CountDownLatch(1).await();
    return 0;
  }

  private String welcome(
      Settings settings, boolean embedded, MqttServerComponent mqtt, String link) {
    String nodes =
        settings.get(IoTDBSettings.NODES).stream()
            .map(Object::toString)
            .collect(Collectors.joining(", "));
    StringBuilder text = new StringBuilder("\n");
    text.append("IoTDB    ").append(nodes).append(embedded ? " (embedded)\n" : "\n");
    text.append("MQTT     ")
        .append(mqtt.urls().isEmpty() ? "off" : String.join(", ", mqtt.urls()))
        .append('\n');
    text.append("Console  ").append(link).append('\n');
    mqtt.address()
        .flatMap(address -> FirstSteps.of(settings, address))
        .ifPresent(
            steps ->
                text.append("\nPublish a row, and read it back:\n  ")
                    .append(steps.publish())
                    .append("\n  ")
                    .append(steps.query() + options.asArguments() + "\n"));
    return text.append("\nReady. Ctrl-C stops it.").toString();
  }

  /** Without one of our threads the server would look alive and stand still. A restart is safe. */
  private static void endIfVital(Thread thread, Throwable failure) {
    try {
      LoggerFactory.getLogger(RunCommand.class)
          .error("Thread {} failed", thread.getName(), failure);
    } finally {
      if (Threads.isOurs(thread)) {
        Runtime.getRuntime().halt(1);
      }
    }
  }

  private synchronized <T extends AutoCloseable> T keep(T part) {
    running.push(part);
    return part;
  }

  private synchronized void stop() {
    Logger log = LoggerFactory.getLogger(RunCommand.class);
    if (ready) {
      log.info("Stopping...");
    }
    boolean clean = true;
    while (!running.isEmpty()) {
      try {
        running.pop().close();
      } catch (Exception e) {
        clean = false;
        log.warn("The stop was not clean", e);
      }
    }
    if (ready) {
      log.info("Stopped.");
      // A signal is the way to end a server, so it should not read as a failure.
      Runtime.getRuntime().halt(clean ? 0 : 1);
    }
  }
}
