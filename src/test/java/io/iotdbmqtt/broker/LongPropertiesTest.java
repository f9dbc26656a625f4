package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A long user property and then a short property, which Netty's encoder would put in another order.
 */
class LongPropertiesTest extends BrokerFixture {
  private static final String LOGIN = text("root") + text("root");

  /** The length field of the properties takes two bytes, or three. */
  @ParameterizedTest
  @CsvSource({"200, 1701", "200, 21000a", "20000, 1701", "20000, 21000a", "20000, 1701 1901"})
  void connect(int length, String last) {
    String packet = text("MQTT") + "05 c2 0000" + properties(length, last) + text("a") + LOGIN;
    server().socket().connect5(packet("10", packet)).expect("CONNACK 00").deliver("t", "x");
  }

  @ParameterizedTest
  @CsvSource({"200", "20000"})
  void will(int length) {
    RawClient watcher = connect(v5("w")).listen("will", 0);
    String will = properties(length, "0101") + text("will") + text("gone");
    String packet =
        text("MQTT") + "05 c6 0000" + properties(length, "1701") + text("a") + will + LOGIN;

    server().socket().connect5(packet("10", packet)).expect("CONNACK 00").close();

    watcher.expect(
        "PUBLISH q0 will=gone PAYLOAD_FORMAT_INDICATOR=1 USER_PROPERTY=[k:"
            + "v".repeat(length)
            + "]");
  }

  @ParameterizedTest
  @CsvSource({"200, 0b05, 5", "20000, 0b05, 5", "20000, 0b8001, 128"})
  void subscribeAndUnsubscribe(int length, String last, int id) {
    RawClient client = connect(v5("a"));
    client
        .sendHex(packet("82", "0001" + properties(length, last) + text("t") + "00"))
        .expect("SUBACK 00");
    client.publish(0, 0, "t", "x").expect("PUBLISH q0 t=x SUBSCRIPTION_IDENTIFIER=" + id);
    client.sendHex(packet("a2", "0002" + properties(length, "") + text("t"))).expect("UNSUBACK 00");
  }

  @ParameterizedTest
  @CsvSource({"200, 230001 0101", "20000, 0101 230001"})
  void publish(int length, String last) {
    RawClient watcher = connect(v3("w")).listen("t", 0);
    RawClient client = connect(v5("a"));

    client
        .sendHex(packet("32", text("t") + "0001" + properties(length, last) + "78"))
        .expect("PUBACK #1");
    client.sendHex(packet("30", text("") + properties(length, last) + "79"));

    watcher.expect("PUBLISH q0 t=x", "PUBLISH q0 t=y");
  }

  /** Their shortest property is an empty reason string, of three bytes. */
  @ParameterizedTest
  @CsvSource({"200", "20000"})
  void acknowledgementsAndDisconnect(int length) {
    String properties = properties(length, "1f0000");
    RawClient client = connect(v5("a").will("will", "gone", true)).listen("t", 2);
    RawClient publisher =
        connect(v5("p")).deliver("t", "one").publish(1, 2, "t", "two").expect("PUBREC #1");
    client.expect("PUBLISH #1 q1 t=one", "PUBLISH #2 q2 t=two");

    publisher.sendHex(packet("62", "0001 00" + properties)).expect("PUBCOMP #1");
    client.sendHex(packet("40", "0001 00" + properties));
    client.sendHex(packet("50", "0002 00" + properties)).expect("PUBREL #2");
    client.sendHex(packet("70", "0002 00" + properties)).expectNothing();
    client.sendHex(packet("e0", "00" + properties)).expect("closed");

    publisher.listen("will", 0).expectNothing();
    assertThat(server().refusals()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"01 0101", "03 0101", "02 7f00", "05 260001"})
  void propertiesThatDoNotFitTheirLengthAreMalformed(String properties) {
    connect(v5("a")).sendHex(packet("30", text("t") + properties)).expect("DISCONNECT 81");
  }

  private static String properties(int length, String last) {
    return packet("", "26" + text("k") + text("v".repeat(length)) + last);
  }

  private static String packet(String firstByte, String body) {
    StringBuilder hex = new StringBuilder(firstByte);
    int left = body.replace(" ", "").length() / 2;
    for (; left >= 128; left >>= 7) {
      hex.append("%02x".formatted(left & 127 | 128));
    }
    return hex + "%02x".formatted(left) + body;
  }

  private static String text(String text) {
    return "%04x".formatted(text.length()) + HexFormat.of().formatHex(text.getBytes(UTF_8));
  }
}
