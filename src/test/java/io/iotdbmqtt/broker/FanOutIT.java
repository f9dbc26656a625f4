package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The launcher's process, with its default memory. */
class FanOutIT {
  private static final int SUBSCRIBERS = 300;
  private static final int MESSAGES = 5;

  @Test
  void largeMessagesToManySlowSubscribersDelayNoPublisherAndAllArrive() throws Exception {
    TestHome home =
        new TestHome()
            .set("iotdb_nodes", "127.0.0.1:" + Ports.free())
            .set("mqtt_allow_anonymous", true)
            .write(
                "routes/relay.yaml", Files.readString(Path.of("routes/examples/relay-only.yaml")));
    List<Socket> subscribers = new ArrayList<>();
    try (Launched server = home.run();
        RawClient publisher = new RawClient(home.mqttPort()).logIn(v3("p").anonymous());
        RawClient other = new RawClient(home.mqttPort()).logIn(v3("other").anonymous())) {
      for (int i = 0; i < SUBSCRIBERS; i++) {
        subscribers.add(subscribe(home.mqttPort(), i % 2));
      }

      // No subscriber reads before all are acknowledged.
      for (int i = 0; i < MESSAGES; i++) {
        publisher.deliver("commands/all", payload(i));
        other.deliver("commands/other", "x");
      }

      byte[] received = new byte[payload(0).length()];
      for (int i = 0; i < MESSAGES; i++) {
        byte[] sent = payload(i).getBytes(UTF_8);
        for (int s = 0; s < SUBSCRIBERS; s++) {
          DataInputStream in = new DataInputStream(subscribers.get(s).getInputStream());
          assertThat(in.readNBytes(18 + 2 * (s % 2))[0]).isEqualTo((byte) (0x30 + 2 * (s % 2)));
          in.readFully(received);
          assertThat(Arrays.mismatch(received, sent)).isEqualTo(-1);
        }
      }
      assertThat(server.output()).doesNotContain("disconnected", "misses messages", "OutOfMemory");
    } finally {
      for (Socket each : subscribers) {
        each.close();
      }
    }
  }

  private static String payload(int number) {
    return ("message " + number + ",").repeat(100_000);
  }

  /** By hand, since 1.5 GB must pass quickly. It has no client id, and the filter commands/all. */
  private static Socket subscribe(int port, int qos) throws IOException {
    Socket socket = new Socket();
    socket.setReceiveBufferSize(64 * 1024);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    socket.setSoTimeout(20_000);
    HexFormat hex = HexFormat.of();
    socket
        .getOutputStream()
        .write(
            hex.parseHex(
                "100c00044d515454040200000000"
                    + "82110001000c"
                    + hex.formatHex("commands/all".getBytes(UTF_8))
                    + "0"
                    + qos));
    assertThat(hex.formatHex(socket.getInputStream().readNBytes(9)))
        .isEqualTo("20020000" + "900300010" + qos);
    return socket;
  }
}
