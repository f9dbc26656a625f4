package io.iotdbmqtt.embedded;

import io.iotdbmqtt.settings.EmbeddedSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Threads;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the IoTDB of a home running: if it ends by itself, it is started again. */
@API(status = API.Status.INTERNAL)
public final class EmbeddedIoTDB implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(EmbeddedIoTDB.class);

  private final IoTDBProcess.Plan plan;
  private final RootPassword rootPassword;
  private final Thread keeper;
  private volatile IoTDBProcess current;

  /** Starts it and returns at once. The caller holds the lock on the home. */
  public EmbeddedIoTDB(Settings settings, Path libraries) {
    plan =
        new IoTDBProcess.Plan(
            libraries,
            settings.dataDirectory().resolve("iotdb"),
            settings.get(EmbeddedSettings.PORT),
            settings.get(EmbeddedSettings.HEAP),
            List.of(),
            Map.of());
    rootPassword = new RootPassword(settings);
    rootPassword.checkBeforeStart(plan.directory());
    current = new IoTDBProcess(plan);
    keeper = Threads.start("embedded", this::restartWhenEnded);
  }

  public void awaitReady() throws InterruptedException {
    current.awaitReady();
    rootPassword.applyAndCheck();
  }

  private void restartWhenEnded() throws InterruptedException {
    Backoff backoff = new Backoff(Duration.ofSeconds(1), Duration.ofMinutes(1));
    while (true) {
      int exitCode = current.process().waitFor();
      backoff.sleep();
      LOG.warn(
          "The embedded IoTDB ended with code {}, and is started again. See {}",
          exitCode,
          current.log());
      try {
        current = new IoTDBProcess(plan);
        current.awaitReady();
        backoff.reset();
      } catch (SetupException e) {
        LOG.warn("{}", e.getMessage());
      }
    }
  }

  @Override
  public void close() {
    Threads.stop(keeper);
    current.close();
  }
}
