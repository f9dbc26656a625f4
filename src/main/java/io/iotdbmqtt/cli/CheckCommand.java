package io.iotdbmqtt.cli;

import com.google.common.net.HostAndPort;
import io.iotdbmqtt.broker.Listeners;
import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.format.beans.Formatters;
import io.iotdbmqtt.iotdb.NodeCheck;
import io.iotdbmqtt.iotdb.NodeCheck.Finding;
import io.iotdbmqtt.settings.FormatSettings;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(
    name = "check",
    description =
        "Checks IoTDB, the ports, routes, jars, certificates and ACL, and changes nothing."
            + " Exits with 1 if anything fails.")
final class CheckCommand implements Callable<Integer> {
  private static final int MAX_LINE = 2000;
  private static final String BUILT_IN = "built-in MQTT";

  @Mixin private final HomeOptions options = new HomeOptions();
  @Spec private @Nullable CommandSpec command;

  private int failures;

  @Override
  public Integer call() {
    HomeSettings home = options.read();
    Settings settings = HomeOptions.withNodes(home);
    boolean running = ApiClient.find(settings.dataDirectory()).isPresent();
    if (home.settings().isSet(IoTDBSettings.NODES) || running) {
      for (HostAndPort node : settings.get(IoTDBSettings.NODES).stream().distinct().toList()) {
        out().println("IoTDB at " + Text.printable(node.toString()));
        step("TLS", () -> NodeCheck.run(settings, node));
        print(builtInService(home, node, running));
      }
    } else {
      out().println("IoTDB");
      print(embedded(settings));
    }
    out().println("The home " + Text.printable(settings.home().toString()));
    step("MQTT ports", () -> ports(settings, running));
    step("broker's files", () -> brokerFiles(settings));
    step("formatter jars", () -> formatters(settings));
    step("routes", () -> routes(home));
    out().println(failures == 0 ? "All checks passed." : "Failed: " + failures + ".");
    out().flush();
    return failures == 0 ? 0 : 1;
  }

  private static Finding embedded(Settings settings) {
    int port = settings.get(IoTDBSettings.NODES).get(0).getPort();
    return isTaken("127.0.0.1", port)
        ? new Finding(
            "embedded",
            "iotdb_nodes is not set, and the embedded IoTDB's port " + port + " is taken.",
            "If that is your IoTDB, set iotdb_nodes=127.0.0.1:"
                + port
                + ". If not, set"
                + " embedded_port.")
        : Finding.good("embedded", "iotdb_nodes is not set, so 'run' starts the embedded IoTDB");
  }

  private static Finding builtInService(HomeSettings home, HostAndPort node, boolean running) {
    Settings settings = home.settings();
    int port = settings.get(MqttSettings.PORT);
    if (!settings.get(MqttSettings.ENABLED) || port == 0) {
      return Finding.good(BUILT_IN, "no conflict, since we do not listen on mqtt_port");
    }
    if (!isThisMachine(node.getHost())) {
      return Finding.good(BUILT_IN, "no conflict, since the node is on another machine");
    }
    String remedy =
        "Set enable_mqtt_service=false in %s, and restart the DataNode."
            .formatted(home.iotdbFile().map(Object::toString).orElse("IoTDB's configuration"));
    if (home.enablesBuiltInServiceOn(port)) {
      return new Finding(BUILT_IN, "It is turned on, on our port " + port + ".", remedy);
    }
    return !running && isTaken(settings.get(MqttSettings.HOST), port)
        ? new Finding(BUILT_IN, "It, or another program, holds our port " + port + ".", remedy)
        : Finding.good(BUILT_IN, "does not hold our port " + port);
  }

  private static List<Finding> ports(Settings settings, boolean running) {
    if (running || !settings.get(MqttSettings.ENABLED)) {
      return List.of(Finding.good("MQTT ports", running ? "this home is running" : "none"));
    }
    Listeners.checkPorts(settings);
    return List.of(Finding.good("MQTT ports", "free"));
  }

  private List<Finding> brokerFiles(Settings settings) {
    for (Diagnostic warning : Listeners.checkFiles(settings)) {
      line("warning", "broker's files", warning.summary() + " " + warning.advice());
    }
    return List.of(Finding.good("broker's files", "the certificates and ACL that are set load"));
  }

  private static List<Finding> formatters(Settings settings) {
    try (Formatters formatters = new Formatters(settings)) {
      List<String> problems = formatters.rescan();
      if (!problems.isEmpty()) {
        String remedy = "Mend or remove the jar, or put the library that it lacks beside it.";
        return problems.stream()
            .map(it -> new Finding("formatter jars", it + ".", remedy))
            .toList();
      }
      formatters.get(settings.get(FormatSettings.FORMATTER), FormatSettings.FORMATTER.key());
      return List.of(Finding.good("formatter jars", String.join(", ", formatters.names())));
    }
  }

  private List<Finding> routes(HomeSettings home) throws Exception {
    RouteCheck.run(home);
    home.warnings().forEach(warning -> line("warning", "settings", warning));
    return List.of(Finding.good("routes", "they load"));
  }

  private void step(String subject, Callable<List<Finding>> check) {
    try {
      check.call().forEach(this::print);
    } catch (Exception e) {
      String remedy = e instanceof SetupException ? "" : "Mend what the message names.";
      print(new Finding(subject, Text.cause(e), remedy));
    }
  }

  private void print(Finding finding) {
    String remedy = finding.remedy();
    line(remedy == null ? "ok" : "FAILED", finding.subject(), finding.result());
    if (remedy != null) {
      failures++;
      if (!remedy.isEmpty()) {
        line("", "", remedy);
      }
    }
  }

  private void line(String verdict, String subject, String text) {
    out().printf("  %-7s  %-14s  %s%n", verdict, subject, Text.printable(text, MAX_LINE));
  }

  private PrintWriter out() {
    return Objects.requireNonNull(command).commandLine().getOut();
  }

  private static boolean isThisMachine(String host) {
    try {
      InetAddress address = InetAddress.getByName(host);
      return address.isLoopbackAddress()
          || address.isAnyLocalAddress()
          || NetworkInterface.getByInetAddress(address) != null;
    } catch (IOException unknownHost) {
      return false;
    }
  }

  private static boolean isTaken(String host, int port) {
    if (!isThisMachine(host)) {
      return false;
    }
    try (Socket probe = new Socket()) {
      probe.setReuseAddress(true);
      probe.bind(new InetSocketAddress(host, port));
      return false;
    } catch (IOException e) {
      return true;
    }
  }
}
