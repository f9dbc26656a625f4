package io.iotdbmqtt.sparkplug;

import static io.iotdbmqtt.sparkplug.Messages.alias;
import static io.iotdbmqtt.sparkplug.Messages.bdSeq;
import static io.iotdbmqtt.sparkplug.Messages.payload;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.hivemq.client.mqtt.mqtt3.Mqtt3AsyncClient;
import com.hivemq.client.mqtt.mqtt3.Mqtt3Client;
import io.iotdbmqtt.app.Bundle;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.eclipse.tahu.message.model.MetricDataType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The recipe as a primary host, with real clients and a real IoTDB. */
class HostApplicationIT {
  private static final String STATE = "spBv1.0/STATE/scada";

  private final TestIoTDB iotdb = TestIoTDB.shared();
  private final TestHome home = new TestHome(iotdb).set("sparkplug_host_id", "scada");

  @BeforeEach
  void addRecipe() throws Exception {
    home.write(
        "routes/sparkplug.yaml", Files.readString(Path.of("routes/examples/sparkplug.yaml")));
  }

  @Test
  void tahusNodeWaitsForUsAndIsBornAgainAfterAGap() throws Exception {
    try (Bundle bundle = home.startHere();
        TahuEdgeNode node = new TahuEdgeNode(home.mqttPort(), "tahu", "edge1", "scada")) {
      waitFor(() -> last("tahu.edge1", "Level").equals("20"));
      waitFor(node.client::isConnectedToPrimaryHost);
      node.publish(-21);
      waitFor(() -> last("tahu.edge1", "Level").equals("-21"));
      assertThat(node.births).hasValue(1);

      try (Device earlierConnection = new Device(home.mqttPort())) {
        byte[] staleDeath = payload(alias(node.bdSeqAlias).setLongValue(255));
        earlierConnection.paho().publish("spBv1.0/tahu/NDEATH/edge1", staleDeath, 1, false);
      }
      node.publish(21);
      waitFor(() -> last("tahu.edge1", "Level").equals("21"));
      assertThat(last("tahu.edge1", "_online")).isEqualTo("true");

      node.client.getNextSeqNum();
      node.publish(22);
      waitFor(() -> node.births.get() == 2);
      assertThat(SparkplugCounters.of(bundle.context()).sequenceGaps()).isEqualTo(1);

      bearAgain(node, MetricDataType.Float, 23f);
      node.publish(23.5f);
      waitFor(() -> !reasons(bundle).isEmpty());
      assertThat(reasons(bundle))
          .singleElement()
          .asString()
          .contains("23.5", "'Level' was Int32 and is born again as Float", "numbersAsDouble");

      bearAgain(node, MetricDataType.Double, 24.0);
      waitFor(
          () ->
              Diagnostics.of(bundle.context())
                  .current()
                  .toString()
                  .contains("'Level' was Float and is born again as Double"));
    }
  }

  @Test
  void stateFollowsTheRouteAndCorrectsAFalseOne() throws Exception {
    Path recipe = home.path().resolve("routes/sparkplug.yaml");
    List<String> states = new CopyOnWriteArrayList<>();
    List<String> legacy = new CopyOnWriteArrayList<>();
    Bundle bundle = home.startHere();
    try (Device watcher = new Device(home.mqttPort())) {
      try (bundle) {
        listen(STATE, states);
        listen("STATE/scada", legacy);
        waitFor(() -> states.size() == 1);
        assertThat(states.get(0)).matches("\\{\"online\":true,\"timestamp\":\\d{13}}");

        watcher.publish(STATE, "{\"online\":false,\"timestamp\":1}");
        waitFor(() -> states.size() == 3);
        assertThat(states.get(2)).contains("true");

        Files.delete(recipe);
        waitFor(() -> states.size() == 4);
        assertThat(states.get(3)).isEqualTo(states.get(2).replace("true", "false"));

        addRecipe();
        waitFor(() -> states.size() > 4 && states.get(states.size() - 1).contains("true"));
        assertThat(states).hasSize(5);
      }
      await().untilAsserted(() -> assertThat(states).hasSize(6));
      assertThat(states.get(5)).isEqualTo(states.get(4).replace("true", "false"));
      await().untilAsserted(() -> assertThat(legacy).hasSize(5));
      assertThat(legacy).containsExactly("ONLINE", "ONLINE", "OFFLINE", "ONLINE", "OFFLINE");
    }
  }

  @Test
  @Tag("slow")
  void startAfterACrashEndsTheStateOfNodesAndOurOwn() throws Exception {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setUserName("root");
    options.setPassword("root".toCharArray());
    options.setWill("spBv1.0/crash/NDEATH/edge1", payload(bdSeq(3)), 1, false);
    String url = "tcp://127.0.0.1:" + home.mqttPort();
    try (Launched server = home.run();
        TahuEdgeNode tahu = new TahuEdgeNode(home.mqttPort(), "crash", "edge2", "scada");
        MqttClient node = new MqttClient(url, "edge1", new MemoryPersistence())) {
      node.connect(options);
      node.publish("spBv1.0/crash/NBIRTH/edge1", payload(bdSeq(3)), 0, false);
      node.publish("spBv1.0/crash/DBIRTH/edge1/pump", payload(), 0, false);
      waitFor(() -> last("crash.edge1.pump", "_online").equals("true"));
      waitFor(() -> tahu.births.get() > 0 && last("crash.edge2", "_online").equals("true"));
      server.kill();
      waitFor(() -> !node.isConnected());
    }

    List<String> states = new CopyOnWriteArrayList<>();
    home.set("sparkplug_host_id", "another");
    try (Bundle bundle = home.startHere()) {
      listen(STATE, states);
      waitFor(() -> last("crash.edge1", "_online").equals("false"));
      waitFor(() -> last("crash.edge2", "_online").equals("false"));
      waitFor(() -> last("crash.edge1.pump", "_online").equals("false") && !states.isEmpty());
      assertThat(states).singleElement().asString().contains("\"online\":false");
      assertThat(reasons(bundle)).isEmpty();
    }
  }

  private static void bearAgain(TahuEdgeNode node, MetricDataType type, Object value) {
    int before = node.births.get();
    node.type = type;
    node.value = value;
    waitFor(
        () -> {
          node.client.handleRebirthRequest(true);
          return node.births.get() > before;
        });
  }

  /** Until the server stops. Paho would drop what arrives just before the connection closes. */
  private void listen(String topic, List<String> heard) {
    Mqtt3AsyncClient client =
        Mqtt3Client.builder().serverHost("127.0.0.1").serverPort(home.mqttPort()).buildAsync();
    client
        .connectWith()
        .simpleAuth()
        .username("root")
        .password("root".getBytes(UTF_8))
        .applySimpleAuth()
        .send()
        .join();
    client
        .subscribeWith()
        .topicFilter(topic)
        .callback(message -> heard.add(new String(message.getPayloadAsBytes(), UTF_8)))
        .send()
        .join();
  }

  private String last(String device, String metric) {
    String sql = "select %s as v from root.sparkplug.%s order by time desc limit 1";
    return iotdb.query(sql.formatted(metric, device)).stream()
        .map(row -> String.valueOf(row.get("v")))
        .findFirst()
        .orElse("");
  }

  private static List<String> reasons(Bundle bundle) {
    return DeadLetters.of(bundle.context()).page(Selection.ALL, -1).stream()
        .map(DeadLetter::reason)
        .toList();
  }

  private static void waitFor(Callable<Boolean> condition) {
    await().atMost(Duration.ofSeconds(30)).until(condition);
  }
}
