package io.iotdbmqtt.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** A process that a test started, with its output kept in files. Closing it kills it. */
public final class Launched implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(2);

  private final Path files = TestIoTDB.scratch("output");
  private final Process process;

  public Launched(ProcessBuilder builder) {
    try {
      process =
          builder
              .redirectOutput(files.resolve("out").toFile())
              .redirectError(files.resolve("err").toFile())
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
  }

  public Process process() {
    return process;
  }

  public String out() {
    return read("out");
  }

  public String err() {
    return read("err");
  }

  /** Standard output, then standard error. */
  public String output() {
    return out() + err();
  }

  public Launched awaitOutput(String text) {
    await()
        .atMost(TIMEOUT)
        .pollInterval(Duration.ofMillis(50))
        .until(() -> output().contains(text) || !process.isAlive());
    assertThat(output()).contains(text);
    return this;
  }

  /** Waits for the end. */
  public int exitCode() {
    return process.onExit().orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS).join().exitValue();
  }

  /** SIGTERM, and waits for the end. */
  public int stop() {
    process.destroy();
    return exitCode();
  }

  /** SIGKILL. */
  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  private String read(String name) {
    try {
      return new String(Files.readAllBytes(files.resolve(name)), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    kill();
  }
}
