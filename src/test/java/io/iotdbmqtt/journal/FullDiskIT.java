package io.iotdbmqtt.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.Test;

/** The home lies on a small file system that only the server's process has mounted. */
class FullDiskIT {
  private static final String MOUNT = "mount -t tmpfs -o size=96m none \"$0\" && exec \"$@\"";

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final TestHome home = new TestHome(iotdb);
  private final AtomicInteger acknowledged = new AtomicInteger();
  private final AtomicBoolean sending = new AtomicBoolean(true);
  private int lastSeen;

  @Test
  void onAFullDiskNothingIsAcknowledgedUntilThereIsRoomAndNothingIsLost() throws Exception {
    Tools.skipUnless(mounted(List.of("true")).exitCode() == 0, "this user may not mount");
    List<String> run = new ArrayList<>(List.of("./iotdb-mqtt"));
    run.addAll(home.arguments("run"));
    try (Launched server = mounted(run).awaitOutput("Ready.");
        Device device = new Device(home.mqttPort())) {
      CompletableFuture<Void> sender = CompletableFuture.runAsync(() -> send(device));
      await().until(() -> acknowledged.get() > 100);

      Path filler = Path.of("/proc/" + server.process().pid() + "/root" + home.path(), "filler");
      fill(filler);
      server.awaitOutput("Not reading or acknowledging");
      await().during(Duration.ofSeconds(1)).until(this::nothingNewIsAcknowledged);
      Files.delete(filler);

      int before = acknowledged.get();
      await().atMost(Duration.ofSeconds(30)).until(() -> acknowledged.get() > before + 100);
      sending.set(false);
      sender.join();
      await()
          .atMost(Duration.ofSeconds(30))
          .until(() -> iotdb.countPoints("root.test.disk", "s") == acknowledged.get());
      assertThat(server.output()).contains("There is room again").doesNotContain("Dead letter");
    }
  }

  private boolean nothingNewIsAcknowledged() {
    int before = lastSeen;
    lastSeen = acknowledged.get();
    return lastSeen == before;
  }

  private Launched mounted(List<String> command) {
    List<String> words =
        new ArrayList<>(
            List.of("env", "unshare", "-rm", "sh", "-c", MOUNT, home.path().toString()));
    words.addAll(command);
    return new Launched(new ProcessBuilder(words));
  }

  private void send(Device device) {
    String row =
        "{\"device\":\"root.test.disk\",\"timestamp\":%d,\"measurements\":[\"s\"],\"values\":[1]}";
    try {
      while (sending.get()) {
        device.publish("t", row.formatted(acknowledged.get()));
        acknowledged.incrementAndGet();
      }
    } catch (MqttException e) {
      throw new IllegalStateException(e);
    }
  }

  /** One write that is larger than the file system takes the last byte, the reserve included. */
  private static void fill(Path filler) {
    try (OutputStream out = Files.newOutputStream(filler)) {
      out.write(new byte[100 << 20]);
    } catch (IOException e) {
      assertThat(e).hasMessageContaining("No space");
    }
  }
}
