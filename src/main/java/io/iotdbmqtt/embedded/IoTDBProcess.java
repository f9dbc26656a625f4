package io.iotdbmqtt.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.Uninterruptibles;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run of an IoTDB in a child JVM, which ends when this JVM does. */
@API(status = API.Status.INTERNAL)
public final class IoTDBProcess implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(IoTDBProcess.class);
  private static final String READY = "DataNode is set up successfully";
  private static final Duration START_TIMEOUT = Duration.ofMinutes(10);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(25);

  private final Path log;
  private final Process process;
  private final CompletableFuture<Boolean> ready = new CompletableFuture<>();

  /**
   * What to run.
   *
   * @param libraries the folder of the server's jars
   * @param properties further keys for {@code iotdb-system.properties}
   */
  @API(status = API.Status.INTERNAL)
  public record Plan(
      Path libraries,
      Path directory,
      int port,
      long heapBytes,
      List<String> jvmOptions,
      Map<String, String> properties) {}

  /** Starts the child and returns at once. */
  public IoTDBProcess(Plan plan) {
    if (!Files.isDirectory(plan.libraries)) {
      throw new SetupException(
          "The embedded IoTDB is not in " + plan.libraries + ". Set iotdb_nodes to use your own.");
    }
    IoTDBHome home = new IoTDBHome(plan.directory);
    log = home.path().resolve("logs/iotdb.log");
    Path pidFile = home.path().resolve("pid");
    try {
      awaitOrphan(pidFile);
      home.configure(plan.port, plan.properties);
      ProcessBuilder builder =
          new ProcessBuilder(home.command(plan.libraries, plan.heapBytes, plan.jvmOptions))
              .directory(home.path().toFile())
              .redirectErrorStream(true);
      builder.environment().keySet().removeIf(name -> name.matches("(IOTDB|CONFIGNODE)_.*"));
      process = builder.start();
      Files.writeString(pidFile, identity(process.toHandle()));
    } catch (IOException e) {
      throw new SetupException("Cannot start the embedded IoTDB in " + home.path() + ": " + e, e);
    }
    Threads.start("embedded-output", this::watchOutput);
  }

  public void awaitReady() throws InterruptedException {
    try {
      if (!ready.get(START_TIMEOUT.toSeconds(), TimeUnit.SECONDS)) {
        throw new SetupException("The embedded IoTDB ended while starting. See " + log);
      }
    } catch (ExecutionException | TimeoutException e) {
      throw new SetupException("The embedded IoTDB did not get ready. See " + log, e);
    }
  }

  public Process process() {
    return process;
  }

  Path log() {
    return log;
  }

  private void watchOutput() {
    try (BufferedReader output = process.inputReader(UTF_8)) {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        if (line.contains(READY)) {
          ready.complete(true);
        } else if (line.startsWith("Error") || line.startsWith("Exception in")) {
          LOG.warn("The embedded IoTDB says: {}", line);
        }
      }
    } catch (IOException e) {
      LOG.debug("The output of the embedded IoTDB broke off", e);
    }
    ready.complete(false);
  }

  /** The child of a killed parent is on its way out, and holds the ports and files until then. */
  private static void awaitOrphan(Path pidFile) throws IOException {
    String recorded = Files.exists(pidFile) ? Files.readString(pidFile) : "";
    if (!recorded.matches("\\d{1,18} .+")) {
      return;
    }
    Optional<ProcessHandle> orphan =
        ProcessHandle.of(Long.parseLong(recorded.substring(0, recorded.indexOf(' '))))
            .filter(handle -> identity(handle).equals(recorded));
    long deadline = System.nanoTime() + STOP_TIMEOUT.toNanos();
    // A dead process that nobody has reaped still counts as alive, but has no command.
    while (orphan.flatMap(handle -> handle.info().command()).isPresent()) {
      if (System.nanoTime() - deadline > 0 && !orphan.get().destroyForcibly()) {
        return;
      }
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
    }
  }

  private static String identity(ProcessHandle handle) {
    return handle.pid() + " " + handle.info().startInstant().map(Object::toString).orElse("?");
  }

  @Override
  public void close() {
    try {
      process.getOutputStream().close();
      if (process.waitFor(STOP_TIMEOUT.toSeconds(), TimeUnit.SECONDS)) {
        return;
      }
    } catch (IOException e) {
      LOG.debug("The embedded IoTDB cannot be asked to stop", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    process.destroyForcibly().onExit().join();
  }
}
