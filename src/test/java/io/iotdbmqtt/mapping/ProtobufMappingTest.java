package io.iotdbmqtt.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.TimestampProto;
import io.iotdbmqtt.support.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.eclipse.tahu.protobuf.SparkplugBProto;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code mapping:protobuf}, with schemas as users have them. */
class ProtobufMappingTest {
  @TempDir static Path home;
  private static RouteHarness harness;

  @BeforeAll
  static void start() throws Exception {
    harness = new RouteHarness(home);
    write(
        "protos/plant/v1/reading.proto",
        """
        syntax = "proto3";
        package plant.v1;
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";
        import "google/protobuf/struct.proto";
        import "plant/v1/motor.proto";
        import "nanopb.proto";
        option java_package = "com.example";

        message Reading {
          reserved 20 to 29, 31;
          reserved "old";
          enum State { STATE_IDLE = 0; STATE_RUNNING = 1; }
          string device_id = 1 [(nanopb).max_size = 16];
          google.protobuf.Timestamp at = 2;
          float temp = 3;
          optional sint32 trim = 4;
          uint32 count = 5;
          State state = 6;
          repeated int32 samples = 7;
          map<string, double> extra = 8;
          oneof source { Motor motor = 9; bool manual = 10; }
          google.protobuf.DoubleValue limit = 11;
          google.protobuf.Struct any = 12;
        }
        service Readings { rpc Watch(Reading) returns (stream Reading); }
        """);
    write(
        "protos/plant/v1/motor.proto",
        "syntax = \"proto3\"; package plant.v1; message Motor { uint64 turns = 1; bool on = 2; }");
    write(
        "routes/old.proto",
        "message A { required int32 a = 1; optional int32 b = 2 [default = 5]; }");
    write(
        "two.proto",
        "syntax = \"proto3\"; message A { int32 a = 1; } message B { repeated B b = 1; }");
    write("broken.proto", "syntax = \"proto3\";\nmessage A { int32 a 1; }");
    write("lacking.proto", "syntax = \"proto3\"; import \"b.proto\"; message A { B b = 1; }");
    write("notes.txt", "not a schema");
  }

  @AfterEach
  void unload() throws Exception {
    harness.unload(MappedRoute.ID);
  }

  @AfterAll
  static void stop() {
    harness.close();
  }

  @Test
  void readsEveryKindOfField() throws Exception {
    load("schema: protos/plant/v1/reading.proto", "device: root.p.{/device_id}", "time: /at");

    assertThat(
            send(
                "0a0164 12060880f09dc706 1dcdcccc3d 2000 28ffffffff0f 3001 3a020102"
                    + " 420c0a016b11000000000000f83f 4a020807 5a00 62090a070a0178 12022001"))
        .map(line -> line.replace("  2025-10-09T08:53:20Z  ", "="))
        .containsExactly(
            "root.p.d.temp=0.1",
            "root.p.d.trim=0.0",
            "root.p.d.count=4.294967295E9",
            "root.p.d.state=STATE_RUNNING",
            "root.p.d.samples_0=1.0",
            "root.p.d.samples_1=2.0",
            "root.p.d.extra_k=1.5",
            "root.p.d.limit=0.0",
            "root.p.d.any_x=true",
            "root.p.d.motor_turns=7.0",
            "root.p.d.motor_on=false");
    assertThat(harness.warnings()).isEmpty();
  }

  @Test
  void zeroThatProto3LeavesOutIsAReading() throws Exception {
    load(
        "schema: protos/plant/v1/reading.proto",
        "messageType: Reading",
        "device: root.{/device_id}");

    assertThat(send("0a0164"))
        .containsExactly(
            "root.d.temp  now  0.0", "root.d.count  now  0.0", "root.d.state  now  STATE_IDLE");
  }

  @Test
  void absentFieldOfProto2IsNoReading() throws Exception {
    load("schema: old.proto");

    assertThat(send("0801")).containsExactly("root.mqtt.t.a  now  1.0");
  }

  @Test
  void readsADescriptorSetThatProtocMade() throws Exception {
    FileDescriptorSet.Builder set = FileDescriptorSet.newBuilder();
    set.addFile(TimestampProto.getDescriptor().toProto());
    set.addFile(SparkplugBProto.getDescriptor().toProto());
    Files.write(home.resolve("b.desc"), set.build().toByteArray());
    load(
        "schema: b.desc",
        "table: m",
        "each: /metrics/*",
        "name: /name",
        "value: /double_value",
        "time: ../timestamp");
    SparkplugBProto.Payload.Builder payload = SparkplugBProto.Payload.newBuilder();
    payload
        .setTimestamp(1_760_000_000_000L)
        .addMetricsBuilder()
        .setName("Heat")
        .setDoubleValue(61.5);

    assertThat(harness.send("db", payload.build().toByteArray(), RouteHarness.NOW))
        .containsExactly("db.m[].heat  2025-10-09T08:53:20Z  61.5");
  }

  @Test
  void messageOfAnotherSchemaIsNotReadAsZeros() throws Exception {
    load("schema: two.proto", "messageType: A");

    assertThat(send("1001")).singleElement().asString().contains("none of its fields");
    assertThat(send("0801 0d00000000")).singleElement().asString().contains("a has another type");
    assertThat(send("08")).singleElement().asString().contains("no protobuf message of the type A");
    assertThat(send("0801 1001")).containsExactly("root.mqtt.t.a  now  1.0");
    assertThat(harness.warnings()).singleElement().asString().contains("field number 2");
  }

  @Test
  void tooManyMessagesAreRefusedBeforeTheyAreBuilt() throws Exception {
    load("schema: two.proto", "messageType: B");

    assertThat(send("0a00".repeat(200_000)))
        .containsExactly("dead: the payload is past a limit: it has more than 500000 values");
  }

  @Test
  void nestingHasALimit() throws Exception {
    load("schema: two.proto", "messageType: B");
    ByteString message = ByteString.fromHex("0a00");
    for (int level = 0; level < 100; level++) {
      message = BytesValue.of(message).toByteString();
    }

    assertThat(send(HexFormat.of().formatHex(message.toByteArray())))
        .containsExactly(
            "dead: the payload is past a limit: it is nested more than 100 levels deep");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      textBlock =
          """
          device: root.a                       -> needs the option schema
          schema: none.proto                   -> there is no file
          schema: notes.txt                    -> no descriptor set
          schema: broken.proto                 -> broken.proto:2
          schema: lacking.proto                -> the type B of A.b is not defined; these imports were not found: b.proto
          schema: two.proto                    -> state one of the schema's types: A, B
          schema: two.proto; messageType: C    -> option messageType
          """)
  void wrongSchemaFailsToLoad(String options, String message) {
    assertThat(Text.cause(catchThrowable(() -> load(options.split("; "))))).contains(message);
  }

  private static void load(String... options) throws Exception {
    harness.load(MappedRoute.yaml("protobuf", options));
  }

  private static List<String> send(String hex) {
    return harness.send("t", HexFormat.of().parseHex(hex.replace(" ", "")), RouteHarness.NOW);
  }

  private static void write(String file, String text) throws Exception {
    Files.createDirectories(home.resolve(file).getParent());
    Files.writeString(home.resolve(file), text);
  }
}
