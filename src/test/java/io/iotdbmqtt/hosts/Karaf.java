package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Apache Karaf as it ships, but with its own ports free and on loopback, and no downloads. */
final class Karaf implements AutoCloseable {
  final Path base = TestIoTDB.scratch("karaf");
  private Launched launched;

  Karaf() throws IOException {
    Path archive = Built.hosts().resolve("apache-karaf.tar.gz");
    Built.run(base, "tar", "xzf", archive.toString(), "--strip-components=1");
    set(
        "org.ops4j.pax.url.mvn.cfg",
        "org.ops4j.pax.url.mvn.repositories=" + base.toUri() + "@id=a");
    set("org.ops4j.pax.url.mvn.cfg", "org.ops4j.pax.url.mvn.localRepository=" + base + "/m2");
    set("org.apache.karaf.shell.cfg", "sshHost=127.0.0.1\nsshPort=" + Ports.free());
    set("org.apache.karaf.management.cfg", "rmiRegistryPort=" + Ports.free());
    set("org.apache.karaf.management.cfg", "rmiServerPort=" + Ports.free());
  }

  /** Adds lines to a file in etc/. */
  void set(String file, String lines) throws IOException {
    Files.writeString(
        base.resolve("etc/" + file),
        "\n" + lines + "\n",
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }

  void start() {
    ProcessBuilder builder = new ProcessBuilder(base.resolve("bin/karaf").toString(), "daemon");
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().put("EXTRA_JAVA_OPTS", Built.QUICK_JVM);
    launched = new Launched(builder);
  }

  /** Returns the file in deploy/, which appears there whole. */
  Path deploy(Path file) throws IOException {
    return Files.move(
        Files.copy(file, base.resolve("copy")), base.resolve("deploy").resolve(file.getFileName()));
  }

  void collectGarbage() {
    Built.run(
        base, Built.JAVA.replaceAll("java$", "jcmd"), launched.process().pid() + "", "GC.run");
  }

  /** Read from /proc, which shows native threads too. */
  List<String> ourThreads() throws IOException {
    Path tasks = Path.of("/proc/" + launched.process().pid() + "/task");
    List<String> names = new ArrayList<>();
    for (String task : Built.names(tasks)) {
      try {
        names.add(Files.readString(tasks.resolve(task).resolve("comm")).strip());
      } catch (IOException e) {
        names.add("just ended");
      }
    }
    names.removeIf(name -> !name.matches("(?i).*(iotdb|mqtt|rocksdb|camel|netty|EventLoop).*"));
    return names;
  }

  void awaitNoThreadOfOurs() {
    await().atMost(Duration.ofSeconds(40)).untilAsserted(() -> assertThat(ourThreads()).isEmpty());
  }

  String log() {
    Path log = base.resolve("data/log/karaf.log");
    try {
      return Files.exists(log) ? Files.readString(log) : "";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void awaitLog(String text, int times) {
    await()
        .atMost(Duration.ofSeconds(60))
        .untilAsserted(
            () ->
                assertThat(log().lines().filter(line -> line.contains(text)))
                    .as(this::log)
                    .hasSize(times));
  }

  @Override
  public void close() {
    if (launched != null) {
      launched.close();
    }
  }
}
