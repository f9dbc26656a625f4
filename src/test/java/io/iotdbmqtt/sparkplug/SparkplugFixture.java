package io.iotdbmqtt.sparkplug;

import static io.iotdbmqtt.sparkplug.Messages.alias;
import static io.iotdbmqtt.sparkplug.Messages.metric;
import static io.iotdbmqtt.sparkplug.Messages.payload;

import io.iotdbmqtt.mapping.RouteHarness;
import io.iotdbmqtt.support.Diagnostics;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** The recipe, on a real store. Each test has a node of its own, whose path the lines leave out. */
abstract class SparkplugFixture {
  @TempDir private static Path home;
  static RouteHarness harness;

  final String node = "n" + UUID.randomUUID().toString().replace("-", "");
  long clock;

  @BeforeAll
  static void start() throws Exception {
    harness =
        new RouteHarness(home).load(Files.readString(Path.of("routes/examples/sparkplug.yaml")));
  }

  @AfterAll
  static void stop() {
    harness.close();
  }

  /** Gives this test's node a route of its own. */
  void useOptions(String options) throws Exception {
    useEndpoint("sparkplug:root.sparkplug?" + options);
  }

  void useEndpoint(String uri) throws Exception {
    harness.load(
        """
        - route:
            from:
              uri: "mqtt-server:spBv1.0/g/+/%s/#"
              steps:
                - to: "%s"
                - to: direct:store
        """
            .formatted(node, uri));
  }

  String rebirthRequest() {
    return "published to spBv1.0/g/NCMD/" + node;
  }

  List<String> warnings() {
    return Diagnostics.of(harness.context()).current().stream()
        .map(Object::toString)
        .filter(warning -> warning.contains(node))
        .toList();
  }

  static SparkplugCounters counters() {
    return SparkplugCounters.of(harness.context());
  }

  static Metric.Builder real(String name, long alias) {
    return metric(name, DataType.Double).setAlias(alias);
  }

  List<String> send(String type, byte[] payload) {
    return sendAt(++clock, type, payload);
  }

  /** The lines leave out the payload's time and the receive time, too. */
  List<String> sendAt(long millis, String type, byte[] payload) {
    String topic = "spBv1.0/g/" + type + "/" + node + (type.startsWith("D") ? "/d" : "");
    String received = millis == 0 ? "now" : RouteHarness.NOW.plusMillis(millis).toString();
    return harness.send(topic, payload, RouteHarness.NOW.plusMillis(millis)).stream()
        .map(
            line ->
                line.replace("root.sparkplug.g." + node + ".", "")
                    .replace("`", "")
                    .replace("  2025-10-09T08:53:20Z  ", " ")
                    .replace("_online  " + received + "  ", "_online ")
                    .replace("  ", " "))
        .toList();
  }
}
