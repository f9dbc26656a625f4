package io.iotdbmqtt.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.format.beans.Formatters;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class FormatterJarsTest {
  private final Path home = TestIoTDB.scratch("home");
  private final Path iotdbHome = TestIoTDB.scratch("iotdb-home");
  private final Path jar = home.resolve("ext/mqtt/mine.jar");
  private final Formatters formatters =
      new Formatters(
          Settings.of(
              Map.of(
                  "iotdb_mqtt_home", home.toString(),
                  "IOTDB_HOME", iotdbHome.toString(),
                  "formatter_timeout_seconds", "1")));

  @AfterEach
  void close() {
    formatters.close();
  }

  private Format install(String name, String bodyOfFormat) throws IOException {
    Jars.pack(
        jar, Jars.compile(Jars.ours(), Jars.formatter(name, bodyOfFormat)), Jars.LATEST, name);
    return load(name);
  }

  private Format load(String name) {
    assertThat(formatters.rescan()).isEmpty();
    return formatters.get(name, "a test");
  }

  @Test
  void aJarBuiltAgainstTheRealServerLoadsFromIoTDBsHome() throws IOException {
    String source =
        """
        import io.netty.buffer.ByteBuf;
        import java.util.*;
        import org.apache.iotdb.db.protocol.mqtt.*;
        import org.apache.tsfile.enums.TSDataType;
        public class First implements PayloadFormatter {
          public String getName() { return "first"; }
          public List<Message> format(ByteBuf payload) {
            Message message = new Message();
            message.setDevice("root.a.`b-1`");
            message.setTimestamp(5L);
            message.setMeasurements(Arrays.asList("Fuel level", "n"));
            message.setDataTypes(Arrays.asList(TSDataType.FLOAT, TSDataType.INT32));
            message.setValues(new ArrayList<>());
            for (String value : payload.toString(java.nio.charset.StandardCharsets.UTF_8).split(";")) {
              message.getValues().add(value);
            }
            return Collections.singletonList(message);
          }
        }""";
    String server = Jars.classPath("target/iotdb", "iotdb-server", "netty-", "common-", "tsfile");
    Jars.pack(iotdbHome.resolve("ext/mqtt/a.jar"), Jars.compile(server, source), Jars.OLD, "First");
    Format first = load("first");
    assertThat(Reading.of(first, "t", "2.5;7").text())
        .isEqualTo("root.a.`b-1` @5 `Fuel level`:FLOAT=2.5 n:INT32=7");
    assertThat(Reading.of(first, "t", "2.5;x").refusal()).isEqualTo("'n': 'x' does not fit INT32");
    assertThat(Reading.of(first, "t", "2.5").refusal()).contains("2 measurements for 1 values");
  }

  /** Against the signatures of 2.0.4, where the properties sit in the subclasses. */
  @Test
  void aJarOfTheSecondGenerationLoads() throws IOException {
    String head = "package " + Jars.OLD + "; import java.util.*; import io.netty.buffer.ByteBuf; ";
    Path api =
        Jars.compile(
            Jars.libraries(),
            head + "public class Message { public void setTimestamp(Long t) {} }",
            head
                + """
                public class TableMessage extends Message {
                  public void setTable(String t) {} public void setTagKeys(List<String> k) {}
                  public void setTagValues(List<Object> v) {} public void setFields(List<String> f) {}
                  public void setDataTypes(List<org.apache.tsfile.enums.TSDataType> t) {}
                  public void setValues(List<Object> v) {}
                }""",
            head
                + """
                public interface PayloadFormatter {
                  List<Message> format(ByteBuf p); List<Message> format(String t, ByteBuf p);
                  String getName(); String getType();
                }""");
    String source =
        """
        import io.netty.buffer.ByteBuf;
        import java.util.*;
        import org.apache.iotdb.db.protocol.mqtt.*;
        import org.apache.tsfile.utils.Binary;
        import static org.apache.tsfile.enums.TSDataType.*;
        public class Second implements PayloadFormatter {
          public String getName() { return "second"; }
          public String getType() { return "table"; }
          public List<Message> format(ByteBuf payload) { throw new UnsupportedOperationException(); }
          public List<Message> format(String topic, ByteBuf payload) {
            Binary text = new Binary(payload.array());
            TableMessage message = new TableMessage();
            message.setTimestamp(5L);
            message.setTable("T");
            message.setTagKeys(List.of("a", "b", "c"));
            message.setTagValues(List.of(topic, text, new Binary[] {text}));
            message.setFields(List.of("f", "g", "s", "z", "d"));
            message.setDataTypes(List.of(FLOAT, INT64, TEXT, BLOB, DATE));
            message.setValues(List.of(0.1f, new long[] {7}, text, text, 20251009));
            return List.of(message);
          }
        }""";
    Path classes = Jars.compile(api + File.pathSeparator + Jars.libraries(), source);
    Jars.pack(jar, classes, Jars.OLD, "Second");
    assertThat(Reading.of(load("second"), "db/x", "hi").text())
        .isEqualTo(
            "db.t @5 a=db/x b=hi c=hi f:FLOAT=0.1 g:INT64=7 s:TEXT=hi z:BLOB=0x6869"
                + " d:DATE=2025-10-09");
  }

  @Test
  void aBinaryFormatterGetsExactlyThePayloadAndCannotSpoilIt() throws IOException {
    Format binary =
        install(
            "Bytes",
            """
            int[] sum = {0};
            payload.forEachByte(b -> { sum[0] += b & 0xff; return true; });
            String seen = Arrays.toString(payload.array()) + sum[0];
            payload.array()[0] = 9;
            return point(seen);""");
    byte[] payload = {(byte) 0xff, (byte) 0xfe, 1, 0};
    assertThat(Reading.of(binary, "t", payload, "").text())
        .isEqualTo("root.a.b @999 s:TEXT=[-1, -2, 1, 0]510");
    assertThat(payload[0]).isEqualTo((byte) 0xff);
  }

  @Test
  void whateverAFormatterDoesCostsOneMessage() throws IOException {
    Format moody =
        install(
            "Moody",
            """
            switch (payload.getByte(0)) {
              case 'e': throw new AssertionError("oh no");
              case 'r': return format(payload);
              case 'n': return null;
              case 'h': new java.util.concurrent.Semaphore(0).acquireUninterruptibly();
              default: return point(1);
            }""");
    assertThat(Reading.of(moody, "t", "e").refusal())
        .contains("'Moody' failed: java.lang.AssertionError: oh no (at Moody.java:");
    assertThat(Reading.of(moody, "t", "r").refusal()).contains("StackOverflowError");
    assertThat(Reading.of(moody, "t", "n")).isEqualTo(Reading.of(moody, "t", ""));
    assertThat(Reading.of(moody, "t", "h").refusal()).contains("'Moody' hangs");
    assertThat(Reading.of(moody, "t", "h").refusal()).contains("still busy with an equal message");
    assertThat(Reading.of(moody, "t", "ok").text()).isEqualTo("root.a.b @999 s:DOUBLE=1.0");
  }

  @Test
  void aJarMayUseTheCommonsClassesInsideNewerTsFile() throws IOException {
    String strings = "org.apache.tsfile.external.commons.lang3.StringUtils";
    String source = Jars.formatter("Newer", "return point(" + strings + ".isEmpty(\"\"));");
    String classPath = System.getProperty("java.class.path");
    Jars.pack(jar, Jars.compile(classPath, source), Jars.LATEST, "Newer");
    assertThat(Reading.of(load("Newer"), "t", "x").text()).endsWith("s:BOOLEAN=true");
  }

  @Test
  void whatDoesNotLoadIsNamedWithItsCause() throws IOException {
    Path classes =
        Jars.compile(
            Jars.ours(),
            Jars.formatter("Good", "return point(1);"),
            "public class Needy extends Good { static int n = Library.get(); }",
            "public class Library { static int get() { return 1; } }");
    Files.delete(classes.resolve("Library.class"));
    Jars.pack(jar, classes, Jars.LATEST, "Absent", "Needy", "Good");
    Files.writeString(jar.resolveSibling("torn.jar"), "PK");
    assertThat(formatters.rescan())
        .satisfiesExactly(
            problem -> assertThat(problem).contains("mine.jar", "Absent not found"),
            problem -> assertThat(problem).contains("mine.jar", "Needy", "Library"),
            problem -> assertThat(problem).contains("torn.jar", "not a readable jar"));
    assertThatThrownBy(() -> formatters.get("Needy", "a test"))
        .hasMessageContainingAll("Known: Good, json, line.", "Library");
  }

  @Test
  void aRunningRouteFollowsItsJar() throws IOException {
    Format format = install("Mine", "return point(1);");
    install("Mine", "return point(2);");
    assertThat(Reading.of(format, "t", "x").text()).endsWith("=2.0");
    Files.writeString(jar, "half copied");
    assertThat(formatters.rescan()).hasSize(1);
    assertThat(Reading.of(format, "t", "x").text()).endsWith("=2.0");
    Files.delete(jar);
    formatters.rescan();
    assertThat(Reading.of(format, "t", "x").refusal()).contains("'Mine' is gone");
  }
}
