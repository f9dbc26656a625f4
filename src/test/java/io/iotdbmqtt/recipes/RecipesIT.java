package io.iotdbmqtt.recipes;

import static io.iotdbmqtt.sparkplug.Messages.TIME;
import static io.iotdbmqtt.sparkplug.Messages.alias;
import static io.iotdbmqtt.sparkplug.Messages.metric;
import static io.iotdbmqtt.sparkplug.Messages.payload;
import static io.iotdbmqtt.sparkplug.Messages.payloadAt;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.mapping.Sample;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.junit.jupiter.api.Test;

/** All recipes at once, from an MQTT client to a real IoTDB. */
class RecipesIT {
  private static final Duration TIMEOUT = Duration.ofSeconds(40);

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final TestHome home = new TestHome(iotdb).set("time_zone", "UTC");
  private final Map<String, byte[]> heard = new ConcurrentHashMap<>();

  @Test
  void storesWhatTheCommentsSayAndKeepsAliasesOverARestart() throws Exception {
    Recipes.NAMES.forEach(name -> home.write("routes/" + name + ".yaml", Recipes.yaml(name)));
    try (Bundle bundle = home.startHere();
        Device device = new Device(home.mqttPort(), "client1", "root", "root")) {
      device
          .paho()
          .subscribe("alerts/#", (topic, message) -> heard.put(topic, message.getPayload()));
      List<Sample> samples =
          Recipes.NAMES.stream().flatMap(name -> Recipes.openingComment(name).stream()).toList();
      for (String name : Recipes.NAMES) {
        for (Sample form : Recipes.otherForms(name)) {
          if (form.lines().isEmpty()) {
            device.publish(form.topic(), form.payload());
          }
        }
      }
      for (Sample sample : samples) {
        device.publish(sample.topic(), sample.payload());
      }

      samples.forEach(sample -> sample.lines().forEach(this::awaitLine));
      assertThat(reasons(bundle)).isEmpty();
    }

    try (Bundle bundle = home.startHere();
        Device node = new Device(home.mqttPort())) {
      node.paho()
          .subscribe(
              "spBv1.0/+/NCMD/+", (topic, message) -> heard.put(topic, message.getPayload()));
      node.publish(
          "spBv1.0/plant/NDATA/edge1", payloadAt(TIME + 5000, alias(1).setIntValue(0xfffe)));
      node.publish(
          "spBv1.0/plant/DDATA/edge1/d",
          payload(
              alias(9).setIntValue(1),
              metric("raw", DataType.Bytes).setBytesValue(ByteString.copyFromUtf8("x")),
              metric("since", DataType.DateTime).setLongValue(TIME)));

      awaitLine("root.sparkplug.plant.edge1.`Oven/Temp`  2025-10-09T08:53:25Z  -2 INT32");
      awaitLine("root.sparkplug.plant.edge1.d.since  2025-10-09T08:53:20Z  " + TIME + " TIMESTAMP");
      await().atMost(TIMEOUT).until(() -> !reasons(bundle).isEmpty() && heard.size() == 2);
      assertThat(reasons(bundle)).singleElement().asString().startsWith("unknown alias 9");
      assertThat(Payload.parseFrom(heard.get("spBv1.0/plant/NCMD/edge1")).getMetrics(0).getName())
          .isEqualTo("Node Control/Rebirth");
    }
  }

  private static List<String> reasons(Bundle bundle) {
    return DeadLetters.of(bundle.context()).page(Selection.ALL, -1).stream()
        .map(DeadLetter::reason)
        .toList();
  }

  private void awaitLine(String line) {
    await().alias(line).atMost(TIMEOUT).pollDelay(Duration.ZERO).until(() -> holds(line));
  }

  private boolean holds(String line) {
    if (line.startsWith("published to ")) {
      String[] parts = line.substring("published to ".length()).split(": ", 2);
      return new String(heard.getOrDefault(parts[0], new byte[0]), UTF_8).equals(parts[1]);
    }
    String[] parts = line.split("  ");
    String value = parts[2].replaceFirst(" (INT32|TIMESTAMP)$", "");
    long time = parts[1].equals("now") ? 0 : Instant.parse(parts[1]).toEpochMilli();
    String when = time == 0 ? "time > " + (System.currentTimeMillis() - 600_000) : "time = " + time;
    List<Map<String, Object>> rows;
    if (line.startsWith("root.")) {
      rows =
          iotdb.query("select %s as v from root where %s".formatted(parts[0].substring(5), when));
    } else {
      String[] names = parts[0].split("\\[|=|]\\.");
      rows =
          iotdb.queryTables(
              "select %s as v from %s where %s = '%s' and %s"
                  .formatted(names[3], names[0], names[1], names[2], when));
    }
    return rows.stream().anyMatch(row -> value.equals(String.valueOf(row.get("v"))));
  }
}
