package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Counter;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.ExtensionJar;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The kar in a real Karaf. Threads are read from /proc, which shows native ones too. */
@EnabledOnOs(OS.LINUX)
@Tag("slow")
class KarafIT {
  private static final String READY = "iotdb-mqtt is ready";

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final Path base = TestIoTDB.scratch("karaf");
  private final Path kar = base.resolve("deploy/iotdb-mqtt.kar");
  private final Path home = base.resolve("iotdb-mqtt");
  private final Path settings = base.resolve("etc/io.iotdbmqtt.cfg");

  @Test
  void installsReloadsUninstallsAndInstallsAgain() throws Exception {
    int port = Ports.free();
    Counter counter = new Counter(iotdb, "karaf");
    unpack();
    Files.writeString(settings, "iotdb_nodes=%s\nmqtt_port=%s\n".formatted(iotdb.node(), port));

    try (Launched karaf = start();
        counter) {
      install(1);
      Files.writeString(home.resolve("routes/counter.yaml"), counter.route("v1"));
      awaitLog("Routes reloaded", 1);
      counter.start(port);
      counter.awaitRowsOf("v1");

      Path jar = home.resolve("ext/mqtt/time.jar");
      ExtensionJar.formatter(jar, "root.hosts.karaf", "v2");
      Files.writeString(
          home.resolve("routes/counter.yaml"),
          "- from: {uri: 'mqtt-server:counter/+',"
              + " steps: [process: {ref: format-timeOnly}, to: 'direct:store']}");
      counter.awaitRowsOf("v2");
      ExtensionJar.formatter(jar, "root.hosts.karaf", "v3");
      counter.awaitRowsOf("v3");
      counter.awaitAll();
      assertThat(ourThreads(karaf)).anyMatch(name -> name.startsWith("rocksdb"));

      Files.delete(kar);
      awaitLog("iotdb-mqtt has stopped", 1);
      assertThat(Ports.isFree(port)).isTrue();
      eventually(() -> assertThat(ourThreads(karaf)).isEmpty());
      // The old class loader takes its copy of RocksDB with it.
      Built.run(base, Built.JAVA.replaceAll("java$", "jcmd"), karaf.process().pid() + "", "GC.run");

      install(2);
      publishAndRead(port, "again");

      int otherPort = Ports.free();
      Files.writeString(settings, "\nmqtt_port=" + otherPort + "\n", StandardOpenOption.APPEND);
      awaitLog(READY, 3);
      publishAndRead(otherPort, "moved");
      assertThat(Ports.isFree(port)).isTrue();
      assertThat(log()).doesNotContain("| ERROR");
    }
  }

  /** Karaf as it ships, but with its own ports free and on loopback, and with no downloads. */
  private void unpack() throws IOException {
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

  private void set(String file, String line) throws IOException {
    Files.writeString(base.resolve("etc/" + file), "\n" + line + "\n", StandardOpenOption.APPEND);
  }

  private Launched start() {
    ProcessBuilder builder = new ProcessBuilder(base.resolve("bin/karaf").toString(), "daemon");
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().put("EXTRA_JAVA_OPTS", Built.QUICK_JVM);
    return new Launched(builder);
  }

  private void install(int time) throws IOException {
    Files.move(Files.copy(Built.file(".kar"), base.resolve("copy")), kar);
    awaitLog(READY, time);
  }

  private void publishAndRead(int port, String measurement) throws Exception {
    try (Device device = new Device(port)) {
      device.publish("root.hosts.karaf_default." + measurement, "7");
    }
    eventually(
        () -> assertThat(iotdb.countPoints("root.hosts.karaf_default", measurement)).isOne());
  }

  private static List<String> ourThreads(Launched karaf) throws IOException {
    Path tasks = Path.of("/proc/" + karaf.process().pid() + "/task");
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

  private String log() throws IOException {
    Path log = base.resolve("data/log/karaf.log");
    return Files.exists(log) ? Files.readString(log) : "";
  }

  private void awaitLog(String text, int times) {
    eventually(() -> assertThat(log().lines()).filteredOn(l -> l.contains(text)).hasSize(times));
  }

  private static void eventually(ThrowingRunnable assertion) {
    await().atMost(Duration.ofSeconds(40)).untilAsserted(assertion);
  }
}
