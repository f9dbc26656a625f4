package io.iotdbmqtt.deployment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import io.iotdbmqtt.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Builds the image on no base image, so that it needs no registry and no engine. Its layers are
 * unpacked into a folder, and its entry point runs from there with this machine's shell and Java.
 */
@Tag("slow")
class ContainerImageIT {
  private static final String HOME = "/var/lib/iotdb-mqtt";

  @TempDir private Path root;
  private JsonObject config;

  @Test
  void itsEntryPointServesAsItsUserAndWritesOnlyToItsVolume() throws Exception {
    unpack(build());
    assertThat(config.get("User").getAsString()).isEqualTo("10001:10001");
    assertThat(config.getAsJsonObject("Volumes").keySet()).containsExactly(HOME);
    assertThat(config.getAsJsonObject("ExposedPorts").keySet()).contains("1883/tcp");
    assertThat(strings("Env")).contains("MQTT_HOST=0.0.0.0");
    assertThat(root.resolve("opt/iotdb-mqtt/iotdb")).isNotEmptyDirectory();
    assertThat(root.resolve("usr/local/bin/iotdb-mqtt"))
        .isExecutable()
        .hasContent("#!/bin/sh\nexec " + strings("Entrypoint").get(0) + " \"$@\"");
    List<Path> program = files(root.resolve("opt"));
    TestIoTDB iotdb = TestIoTDB.shared();
    int port = Ports.free();
    ProcessBuilder run = entryPoint(strings("Cmd"));
    run.environment()
        .putAll(
            Map.of(
                "IOTDB_NODES", iotdb.node(),
                "MQTT_HOST", "127.0.0.1",
                "MQTT_PORT", port + "",
                "HTTP_MONITORING_HOST", "127.0.0.1",
                "HTTP_PORT", "0"));

    try (Launched server = new Launched(run).awaitOutput("Ready.")) {
      try (Device device = new Device(port)) {
        device.publish("root.container.d1.s1", "21.5");
      }
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> iotdb.countPoints("root.container.d1", "s1") == 1);
      assertThat(finish(entryPoint(List.of("status")))).contains("ready");
      finish(entryPoint(List.of("backup", "backup.zip")));
      assertThat(server.stop()).isZero();
    }

    assertThat(inRoot(HOME).resolve("backup.zip")).exists();
    assertThat(Files.getPosixFilePermissions(inRoot(HOME).resolve("data")))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
    assertThat(files(root.resolve("opt"))).isEqualTo(program);
  }

  private static Path build() throws InterruptedException {
    finish(
        new ProcessBuilder(
            Tools.require("mvn"),
            "-B",
            "-f",
            "src/container",
            "-Dimage.base=scratch",
            "validate",
            "jib:buildTar"));
    return Path.of("src/container/target/jib-image.tar");
  }

  private void unpack(Path image) throws Exception {
    Path parts = TestIoTDB.scratch("image");
    finish(new ProcessBuilder("tar", "xf", image.toString(), "-C", parts.toString()));
    JsonObject manifest =
        json(parts.resolve("manifest.json")).getAsJsonArray().get(0).getAsJsonObject();
    config =
        json(parts.resolve(manifest.get("Config").getAsString()))
            .getAsJsonObject()
            .getAsJsonObject("config");
    for (JsonElement layer : manifest.getAsJsonArray("Layers")) {
      finish(
          new ProcessBuilder(
              "tar", "xpzf", parts.resolve(layer.getAsString()) + "", "-C", root + ""));
    }
    Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxr-xr-x"));
  }

  /** With the image's environment and working folder and, where we may choose, its user. */
  private ProcessBuilder entryPoint(List<String> arguments) {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      String[] ids = config.get("User").getAsString().split(":");
      command.addAll(
          List.of(
              Tools.require("setpriv"), "--reuid", ids[0], "--regid", ids[1], "--clear-groups"));
    }
    command.add(inRoot(strings("Entrypoint").get(0)).toString());
    command.addAll(arguments);
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(inRoot(config.get("WorkingDir").getAsString()).toFile());
    Map<String, String> environment = builder.environment();
    environment.keySet().retainAll(List.of("PATH"));
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("JAVA_OPTS", "-XX:TieredStopAtLevel=1");
    for (String variable : strings("Env")) {
      String[] parts = variable.split("=", 2);
      environment.put(parts[0], parts[1].startsWith("/") ? inRoot(parts[1]) + "" : parts[1]);
    }
    return builder;
  }

  private Path inRoot(String absolute) {
    return root.resolve(absolute.substring(1));
  }

  private List<String> strings(String key) {
    return config.getAsJsonArray(key).asList().stream().map(JsonElement::getAsString).toList();
  }

  private static JsonElement json(Path file) throws IOException {
    return JsonParser.parseString(Files.readString(file));
  }

  private static List<Path> files(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.sorted().toList();
    }
  }

  private static String finish(ProcessBuilder command) throws InterruptedException {
    try (Launched launched = new Launched(command)) {
      // A first build downloads, which can take longer than exitCode() waits.
      assertThat(launched.process().waitFor()).as(launched::output).isZero();
      return launched.out();
    }
  }
}
