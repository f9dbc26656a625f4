package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code iotdb_nodes} names a port that is not IoTDB's client port. */
class OtherPortsIT {
  /** getProperties' reply, as far as the struct of its result. */
  private static final String REPLY = "800100020000000d67657450726f70657274696573000000010c0000";

  private static IoTDBException failureAt(int port) {
    Settings settings = Settings.of(Map.of("iotdb_nodes", "127.0.0.1:" + port));
    IoTDBException failure =
        catchThrowableOfType(IoTDBException.class, () -> Connection.toAny(settings, Model.TREE));
    assertThat(failure.kind()).isEqualTo(Kind.CONNECTION);
    return failure;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "485454502f312e3120343030", // HTTP/1.1 400
        "5353482d322e302d", // SSH-2.0-
        "1fffffff", // a frame of 512 MB
        "00000000",
        "000000087ffffff000000000", // a method's name of 2 GB
        "00000023" + REPLY + "0b00017ffffff0", // a version of 2 GB
        "00000024" + REPLY + "0f00020c7ffffff0" // a list of two billion
      })
  void aStrangerGetsNoPasswordAndNoMemory(String answer) throws Exception {
    try (ServerSocket stranger = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      CompletableFuture<String> heard =
          CompletableFuture.supplyAsync(() -> answer(stranger, HexFormat.of().parseHex(answer)));
      assertThat(failureAt(stranger.getLocalPort()))
          .hasMessageContainingAll("is not IoTDB's client port", "dn_rpc_port");
      assertThat(heard.get()).contains("getProperties").doesNotContain("root");
    }
  }

  @Test
  void anInternalPortOfIoTDBIsNamed() {
    int port = Integer.parseInt(TestIoTDB.shared().property("dn_internal_port"));
    assertThat(failureAt(port)).hasMessageContaining("is not IoTDB's client port");
  }

  @Test
  void aPortThatOnlyClosesIsAnOutageWithAHint() throws IOException {
    try (ServerSocket closer = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      CompletableFuture.runAsync(
          () -> {
            answer(closer, new byte[0]);
            answer(closer, new byte[0]);
          });
      IoTDBException failure = failureAt(closer.getLocalPort());
      assertThat(failure).hasMessageContainingAll("closes the connection", "dn_rpc_port");
      assertThat(failure.isSetupFault()).isFalse();
    }
  }

  private static String answer(ServerSocket listener, byte[] answer) {
    try (Socket client = listener.accept()) {
      client.getOutputStream().write(answer);
      client.shutdownOutput();
      return new String(client.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
    } catch (IOException e) {
      return e.toString();
    }
  }
}
