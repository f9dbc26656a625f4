package io.iotdbmqtt.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A real Mosquitto on a free loopback port. It keeps nothing across a restart. */
public final class Mosquitto implements AutoCloseable {
  private final int port = Ports.free();
  private final Path configuration = TestIoTDB.scratch("mosquitto").resolve("mosquitto.conf");
  private Launched running;

  /** The lines are added to its configuration. */
  public Mosquitto(String... lines) {
    String text =
        "user %s%nlistener %s 127.0.0.1%nallow_anonymous true%nmax_queued_messages 0%n%s%n"
            .formatted(System.getProperty("user.name"), port, String.join("\n", lines));
    try {
      Files.writeString(configuration, text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    start();
  }

  public int port() {
    return port;
  }

  /** What it has logged since its last start. */
  public String log() {
    return running.output();
  }

  /**
   * Publishes with {@code mosquitto_pub}, which takes any topic and size, and waits for its end.
   */
  public void publish(String topic, byte[] payload, String... options) throws IOException {
    Path file = Files.write(configuration.resolveSibling("payload"), payload);
    // A file keeps a topic's UTF-8 whatever the locale is, which a command line does not.
    Path settings = configuration.resolveSibling("mosquitto_pub");
    Files.writeString(settings, "-t " + topic + "\n");
    ProcessBuilder command =
        new ProcessBuilder(Tools.require("mosquitto_pub"), "-h", "127.0.0.1", "-p", "" + port);
    command.command().addAll(payload.length == 0 ? List.of("-n") : List.of("-f", file.toString()));
    command.command().addAll(List.of(options));
    command.environment().put("XDG_CONFIG_HOME", settings.getParent().toString());
    Launched tool = new Launched(command);
    assertThat(tool.exitCode()).as(tool::output).isZero();
  }

  public void restart() {
    running.kill();
    start();
  }

  private void start() {
    running =
        new Launched(
            new ProcessBuilder(Tools.require("mosquitto"), "-c", configuration.toString()));
    await()
        .ignoreExceptions()
        .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
  }

  @Override
  public void close() {
    running.close();
  }
}
