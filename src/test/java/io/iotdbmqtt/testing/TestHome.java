package io.iotdbmqtt.testing;

import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.settings.HomeSettings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A fresh home with free ports, to run in this JVM or through the launcher. */
public final class TestHome {
  private final Path path = TestIoTDB.scratch("home");
  private final Map<String, String> settings = new LinkedHashMap<>();
  private Path checkout = Path.of("");
  private String javaOptions = "-XX:TieredStopAtLevel=1";

  /** A home that starts the embedded IoTDB, unless {@code iotdb_nodes} gets set. */
  public TestHome() {
    set("mqtt_port", Ports.free())
        .set("http_port", Ports.free())
        .set("embedded_port", Ports.free());
  }

  public TestHome(TestIoTDB iotdb) {
    this();
    set("iotdb_nodes", iotdb.node());
  }

  public TestHome set(String key, Object value) {
    settings.put(key, value.toString());
    return this;
  }

  /** Writes a file of the home, such as {@code routes/mine.yaml}. */
  public TestHome write(String name, String text) {
    try {
      Files.createDirectories(path.resolve(name).getParent());
      Files.writeString(path.resolve(name), text);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tests go without the optimising compiler, whose work they are too short to gain from. */
  public TestHome withShippedJvm() {
    javaOptions = "";
    return this;
  }

  /** Uses the launcher of another checkout, such as an earlier release. */
  public TestHome launchedFrom(Path folder) {
    checkout = folder;
    return this;
  }

  public Path path() {
    return path;
  }

  public int port(String key) {
    return Integer.parseInt(settings.get(key));
  }

  public int mqttPort() {
    return port("mqtt_port");
  }

  /** The routes, running in this JVM: quick, for all that needs no process to kill. */
  public Bundle startHere() throws Exception {
    HomeSettings home = new HomeSettings(path, settings, Map.of());
    Bundle bundle = new Bundle(home, home.settings());
    try {
      bundle.start();
      return bundle;
    } catch (Exception e) {
      bundle.close();
      throw e;
    }
  }

  /** {@code ./iotdb-mqtt run}, once it is ready. */
  public Launched run() {
    return launch("run").awaitOutput("Ready.");
  }

  /** Any command of the launcher, on this home. */
  public Launched launch(String... words) {
    List<String> command =
        new ArrayList<>(List.of(checkout.resolve("iotdb-mqtt").toAbsolutePath().toString()));
    command.addAll(arguments(words));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().merge("JAVA_OPTS", javaOptions, (given, ours) -> given + " " + ours);
    return new Launched(builder);
  }

  /** The words, followed by the options that name this home and its settings. */
  public List<String> arguments(String... words) {
    List<String> arguments = new ArrayList<>(List.of(words));
    arguments.addAll(List.of("--home", path.toString()));
    settings.forEach((key, value) -> arguments.addAll(List.of("--set", key + "=" + value)));
    return arguments;
  }
}
