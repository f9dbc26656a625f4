package io.iotdbmqtt.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Reader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;

/** The folder of an embedded IoTDB: its configuration, and the command that runs it from there. */
final class IoTDBHome {
  /** IoTDB records these at its first start, and refuses other values later. */
  private static final List<String> INTERNAL_PORTS =
      List.of(
          "cn_internal_port",
          "cn_consensus_port",
          "dn_internal_port",
          "dn_mpp_data_exchange_port",
          "dn_schema_region_consensus_port",
          "dn_data_region_consensus_port");

  private static final String LOOPBACK = "127.0.0.1";

  private final Path path;
  private final Path configuration;

  IoTDBHome(Path path) {
    this.path = path.toAbsolutePath();
    configuration = this.path.resolve("conf/iotdb-system.properties");
  }

  Path path() {
    return path;
  }

  /** Writes our keys into IoTDB's configuration, and keeps the others that are there. */
  void configure(int port, Map<String, String> extra) throws IOException {
    Files.createDirectories(path.resolve("conf"));
    Properties properties = new Properties();
    if (Files.exists(configuration)) {
      try (Reader in = Files.newBufferedReader(configuration, UTF_8)) {
        properties.load(in);
      }
    }
    requireFree(port, "Stop what uses it, or set embedded_port, or set iotdb_nodes to use it.");
    properties.setProperty("dn_rpc_port", String.valueOf(port));
    for (String key : INTERNAL_PORTS) {
      if (!properties.containsKey(key)) {
        properties.setProperty(key, unusedPort(properties));
      }
      requireFree(
          Integer.parseInt(properties.getProperty(key)),
          "IoTDB chose it at its first start and cannot change it. Stop what uses it.");
    }
    String seed = LOOPBACK + ":" + properties.getProperty("cn_internal_port");
    properties.setProperty("cn_seed_config_node", seed);
    properties.setProperty("dn_seed_config_node", seed);
    for (String key : List.of("cn_internal_address", "dn_internal_address", "dn_rpc_address")) {
      properties.setProperty(key, LOOPBACK);
    }
    properties.setProperty("enable_mqtt_service", "false");
    // IoTDB turns read-only below this share of free disk; its 5% is gigabytes on most machines.
    properties.putIfAbsent("disk_space_warning_threshold", "0.01");
    properties.putAll(extra);
    Path draft = configuration.resolveSibling("draft.properties");
    try (OutputStream out = Files.newOutputStream(draft)) {
      properties.store(out, "Read by the embedded IoTDB. Keys that you add are kept.");
    }
    Files.move(draft, configuration, StandardCopyOption.ATOMIC_MOVE);
    copyResource(
        "IoTDBMain.class", "boot/" + IoTDBMain.class.getName().replace('.', '/') + ".class");
    copyResource("iotdb-logback.xml", "conf/logback.xml");
  }

  List<String> command(Path libraries, long heapBytes, List<String> jvmOptions) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("-Xmx" + (heapBytes >> 20) + "m");
    command.add("-XX:+ExitOnOutOfMemoryError");
    // Newer Javas warn of IoTDB's native libraries, and of its use of sun.misc.Unsafe.
    command.add("--enable-native-access=ALL-UNNAMED");
    if (Runtime.version().feature() >= 23) {
      command.add("--sun-misc-unsafe-memory-access=allow");
    }
    command.addAll(jvmOptions);
    for (String opened : List.of("lang", "util", "util.concurrent", "nio", "io", "net")) {
      command.add("--add-opens=java.base/java." + opened + "=ALL-UNNAMED");
    }
    // Relative to the working folder: IoTDB makes URLs of these, and a home may move.
    for (String part : List.of("CONFIGNODE", "IOTDB", "TSFILE")) {
      command.add("-D" + part + "_HOME=.");
      command.add("-D" + part + "_CONF=conf");
    }
    command.add("-DIOTDB_DATA_HOME=.");
    command.add("-Dlogback.configurationFile=conf/logback.xml");
    command.add("-Dfile.encoding=UTF-8");
    command.add("-Djava.net.preferIPv4Stack=true");
    command.add("-cp");
    command.add("boot" + File.pathSeparator + libraries.toAbsolutePath() + File.separator + "*");
    command.add(IoTDBMain.class.getName());
    return command;
  }

  private void copyResource(String name, String target) throws IOException {
    Path file = path.resolve(target);
    Files.createDirectories(Objects.requireNonNull(file.getParent()));
    try (InputStream in = IoTDBHome.class.getResourceAsStream(name)) {
      Files.copy(Objects.requireNonNull(in, name), file, StandardCopyOption.REPLACE_EXISTING);
    }
  }

  /** Below the range of outgoing connections, which could hold the port at a later start. */
  private static String unusedPort(Properties taken) {
    return ThreadLocalRandom.current()
        .ints(1000, 20_000, 32_000)
        .filter(port -> !taken.containsValue(String.valueOf(port)) && isFree(port))
        .mapToObj(String::valueOf)
        .findFirst()
        .orElseThrow(() -> new SetupException("The embedded IoTDB finds no free port."));
  }

  private static boolean isFree(int port) {
    try {
      requireFree(port, "");
      return true;
    } catch (SetupException inUse) {
      return false;
    }
  }

  private static void requireFree(int port, String advice) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    } catch (IOException e) {
      throw new SetupException(
          "The embedded IoTDB cannot listen on port %s (%s). %s"
              .formatted(port, Text.cause(e), advice),
          e);
    }
  }
}
