package io.iotdbmqtt.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.mapping.RouteHarness;
import io.iotdbmqtt.store.Store;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which metadata names the ids of a message. */
class SiemensEdgeDecoderTest {
  @TempDir private Path home;
  private RouteHarness harness;

  @BeforeEach
  void start() throws Exception {
    harness =
        new RouteHarness(home).load(Files.readString(Path.of("routes/examples/siemens-edge.yaml")));
  }

  @AfterEach
  void stop() {
    harness.close();
  }

  @Test
  void replayReadsTheMetadataOfItsOwnTimeAlsoAfterARestart() throws Exception {
    assertThat(dataAt(0, "")).startsWith("dead: no metadata");
    metadataAt(10_000, "First", "");
    assertThat(dataAt(19_900, "")).isEqualTo("First");
    metadataAt(20_001, "Second", "");
    assertThat(dataAt(20_000, "")).as("a burst has moved the metadata's time").isEqualTo("Second");
    assertThat(dataAt(19_900, "")).isEqualTo("First");
    for (int reconnect = 1; reconnect <= 20; reconnect++) {
      metadataAt(30_000 + reconnect, "Second", "");
    }

    stop();
    start();

    assertThat(dataAt(50_000, "")).isEqualTo("Second");
    assertThat(dataAt(19_900, "")).isEqualTo("First");
    assertThat(dataAt(0, "")).isEqualTo("First");
  }

  @Test
  void dataThatNamesItsMetadataIsReadByNoOther() {
    metadataAt(0, "First", "\"hashVersion\":1,");
    assertThat(dataAt(10_000, "\"mdHashVer\":2,")).startsWith("dead: no metadata of the version");
    metadataAt(20_000, "Second", "\"hashVersion\":2,");

    assertThat(dataAt(10_000, "\"mdHashVer\":2,")).isEqualTo("Second");
    assertThat(dataAt(30_000, "\"mdHashVer\":1,")).isEqualTo("First");
  }

  @Test
  void dataOlderThanTheKeptMetadataIsNotGuessed() {
    for (int version = 0; version < 17; version++) {
      metadataAt(version * 10_000L, "V" + version, "");
    }

    assertThat(dataAt(5000, "")).startsWith("dead: no metadata");
    assertThat(dataAt(15_000, "")).isEqualTo("V1");
  }

  @Test
  void metadataPastTheLimitIsRefusedAndEndsTheOlder(@TempDir Path data) {
    try (Store store = new Store(data)) {
      SiemensMetadataStore metadata = new SiemensMetadataStore(store, false, 1000);
      metadata.add("app", naming("short"), 1);

      assertThatThrownBy(() -> metadata.add("app", naming("x".repeat(1000)), 2))
          .hasMessageContaining("limit of 1000 bytes");
      assertThat(metadata.history("app", "A").forData(3, "", true)).isNull();
    }
  }

  @Test
  void recordsGoToTheTableModelToo() throws Exception {
    harness.unload("siemens-edge");
    harness.load(
        Files.readString(Path.of("routes/examples/siemens-edge.yaml"))
            .replaceFirst(
                "( +)device: .*", "$1database: plant\n$1table: plc\n$1tags: /app, /connection"));
    metadataAt(0, "Speed", "");

    assertThat(harness.send("ie/d/j/simatic/v1/s7c1/dp/r/A/c", "{\"vals\":[{\"id\":1,\"val\":2}]}"))
        .containsExactly("plant.plc[app=s7c1,connection=A].speed  now  2.0");
  }

  private static Map<String, SiemensMetadata> naming(String name) {
    SiemensMetadata.DataPoint point = new SiemensMetadata.DataPoint(name, "Int");
    return Map.of("A", new SiemensMetadata("", Map.of("c", Map.of("1", point))));
  }

  private void metadataAt(long millis, String name, String more) {
    String payload =
        """
        {%s"connections":[{"name":"A","dataPoints":[{"name":"c",
          "dataPointDefinitions":[{"name":"%s","id":"1","dataType":"Int"}]}]}]}"""
            .formatted(more, name);
    assertThat(sendAt(millis, "ie/m/j/simatic/v1/s7c1/dp", payload)).isEmpty();
  }

  /** The name that id 1 gets, or the dead letter. */
  private String dataAt(long millis, String more) {
    String payload = "{" + more + "\"vals\":[{\"id\":\"1\",\"qc\":3,\"val\":1}]}";
    return String.join("|", sendAt(millis, "ie/d/j/simatic/v1/s7c1/dp/r/A/c", payload))
        .replaceFirst("^root\\.siemens\\.s7c1\\.A\\.c\\.(\\w+)  .*", "$1");
  }

  private List<String> sendAt(long millis, String topic, String payload) {
    return harness.send(topic, payload.getBytes(UTF_8), RouteHarness.NOW.plusMillis(millis));
  }
}
