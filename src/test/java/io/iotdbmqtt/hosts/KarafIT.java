package io.iotdbmqtt.hosts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Counter;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.ExtensionJar;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The self-contained kar in a real Karaf. */
@EnabledOnOs(OS.LINUX)
@Tag("slow")
class KarafIT {
  private static final String READY = "iotdb-mqtt is ready";
  private static final String SETTINGS = "io.iotdbmqtt.cfg";

  private final TestIoTDB iotdb = TestIoTDB.shared();

  @Test
  void installsReloadsUninstallsAndInstallsAgain() throws Exception {
    try (Karaf karaf = new Karaf();
        Counter counter = new Counter(iotdb, "karaf_counter")) {
      Path folder = karaf.base.resolve("iotdb-mqtt");
      HostedHome home = new HostedHome("karaf", folder);
      Path routes = Files.createDirectories(folder.resolve("routes"));
      home.writeRoutes(routes);
      karaf.set(SETTINGS, home.properties());
      karaf.start();
      Path kar = karaf.deploy(Built.file(".kar"));
      karaf.awaitLog(READY, 1);
      home.check(karaf::log);

      Files.writeString(routes.resolve("counter.yaml"), counter.route("v1"));
      karaf.awaitLog("Routes reloaded", 1);
      counter.start(home.mqttPort);
      counter.awaitRowsOf("v1");

      Path jar = folder.resolve("ext/mqtt/time.jar");
      ExtensionJar.formatter(jar, "root.hosts.karaf_counter", "v2");
      Files.writeString(
          routes.resolve("counter.yaml"),
          "- from: {uri: 'mqtt-server:counter/+',"
              + " steps: [process: {ref: format-timeOnly}, to: 'direct:store']}");
      counter.awaitRowsOf("v2");
      ExtensionJar.formatter(jar, "root.hosts.karaf_counter", "v3");
      counter.awaitRowsOf("v3");
      counter.awaitAll();
      assertThat(karaf.ourThreads()).anyMatch(name -> name.startsWith("rocksdb"));

      Files.delete(kar);
      karaf.awaitLog("iotdb-mqtt has stopped", 1);
      assertThat(Ports.isFree(home.mqttPort)).isTrue();
      assertThat(Ports.isFree(home.httpPort)).isTrue();
      karaf.awaitNoThreadOfOurs();
      // The old class loader takes its copy of RocksDB with it.
      karaf.collectGarbage();

      karaf.deploy(Built.file(".kar"));
      karaf.awaitLog(READY, 2);
      publishAndRead(home.mqttPort, "again");

      int otherPort = Ports.free();
      karaf.set(SETTINGS, "mqtt_port=" + otherPort);
      karaf.awaitLog(READY, 3);
      publishAndRead(otherPort, "moved");
      assertThat(Ports.isFree(home.mqttPort)).isTrue();
      assertThat(karaf.log()).doesNotContain("| ERROR");
    }
  }

  private void publishAndRead(int port, String measurement) throws Exception {
    try (Device device = new Device(port)) {
      device.publish("root.hosts.karaf." + measurement, "7");
    }
    await()
        .atMost(Duration.ofSeconds(40))
        .until(() -> iotdb.countPoints("root.hosts.karaf", measurement) == 1);
  }
}
