package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.ASSIGNED_CLIENT_IDENTIFIER;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.AUTHENTICATION_METHOD;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.RECEIVE_MAXIMUM;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SERVER_KEEP_ALIVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.iotdbmqtt.broker.codec.Mqtt5Properties;
import io.iotdbmqtt.support.SetupException;
import io.netty.handler.codec.mqtt.MqttVersion;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ConnectTest extends BrokerFixture {
  private static final String ROOT_ROOT = "0004726f6f74 0004726f6f74";

  @Test
  void everyVersionPublishesAtEveryQosIntoTheJournal() {
    for (MqttVersion version : MqttVersion.values()) {
      long before = server().journal.count();
      connect(new Connect(version, version.name()))
          .publish(0, 0, "t", "zero")
          .publish(1, 1, "t", "one")
          .publish(2, 2, "t", "two")
          .expect("PUBACK #1", "PUBREC #2")
          .sendHex("62 02 0002")
          .expect("PUBCOMP #2");
      assertThat(server().journal.count()).isEqualTo(before + 3);
    }
  }

  /** Section 3.2.2.3 of 3.1.1, and section 3.2.2.2. */
  @Test
  void eachRefusalHasItsCode() {
    attempt(v3("a").as("root", "wrong")).expect("CONNACK 04", "closed");
    attempt(v5("a").as("root", "wrong")).expect("CONNACK 86", "closed");
    attempt(v3("a").anonymous()).expect("CONNACK 05", "closed");
    attempt(v5("a").anonymous()).expect("CONNACK 87", "closed");
    attempt(v3("a").as("stranger")).expect("CONNACK 03", "closed");
    attempt(v5("a").as("stranger")).expect("CONNACK 88", "closed");
    attempt(v5("x".repeat(1025))).expect("CONNACK 85", "closed");
    attempt(v5("a").with(AUTHENTICATION_METHOD, "SCRAM")).expect("CONNACK 8c", "closed");
    assertThat(server().broker.activity().refusedLogins()).isEqualTo(8);
    assertThat(server().refusals()).last().isEqualTo("login refused: wrong user name or password");
    attempt(v5("a").with(RECEIVE_MAXIMUM, 0)).expect("CONNACK 82", "closed");
    attempt(v5("a").will("a/#", "x", false)).expect("CONNACK 90", "closed");
  }

  @Test
  void anonymousClientsNeedASettingAndPasswordsAreStillChecked() {
    start("mqtt_allow_anonymous=true");
    connect(v3("a").anonymous()).deliver("t", "x");
    attempt(v3("b").as("root", "wrong")).expect("CONNACK 04");
    assertThat(server().broker.activity().clients(10))
        .extracting("id", "user", "protocol", "messages")
        .containsExactly(tuple("a", null, "MQTT 3.1.1", 1L));
  }

  /** MQTT-3.1.2-1 to -3. */
  @Test
  void anUnknownProtocolIsRefused() {
    server()
        .socket()
        .sendHex("10 0d 00044d515454 06 02 0000 000161")
        .expect("CONNACK 01", "closed");
    server().socket().sendHex("10 0b 0002686a 04 02 0000 000161").expect("closed");
    server().socket().sendHex("10 0d 00044d515454 04 03 0000 000161").expect("closed");
  }

  /** MQTT-3.1.0-1 and -2. */
  @Test
  void connectComesFirstAndOnce() {
    server().socket().sendHex("c0 00").expect("closed");
    connect(v3("a")).send(v3("a")).expect("closed");
    connect(v5("a")).send(v5("a")).expect("DISCONNECT 82", "closed");
  }

  /** MQTT-3.1.3-6 to -8 of 3.1.1, and MQTT-3.2.2-16. */
  @Test
  void anEmptyClientIdIsAssignedOneWhereThatIsAllowed() {
    RawClient first = connect(v3(""));
    connect(v3("")).deliver("t", "x");
    first.deliver("t", "x");
    attempt(v3("").persistent()).expect("CONNACK 02", "closed");

    RawClient named = connect(v5("").persistent());
    String id = Mqtt5Properties.text(named.granted(), ASSIGNED_CLIENT_IDENTIFIER);
    attempt(v5(id).persistent()).expect("CONNACK 00 present");
  }

  @Test
  void mqtt31TakesAnEmptyOrLongClientIdAndARepeatedRelease() {
    server()
        .socket()
        .sendHex("10 1a 00064d5149736470 03 c2 0000 0000" + ROOT_ROOT)
        .expect("CONNACK 00")
        .publish(1, 2, "t", "x")
        .sendHex("6a 02 0001")
        .expect("PUBREC #1", "PUBCOMP #1");
    assertThat(server().broker.activity().clients(1).get(0).protocol()).isEqualTo("MQTT 3.1");
    server()
        .socket()
        .sendHex("10 3a 00064d5149736470 03 c2 0000 0020" + "61".repeat(32) + ROOT_ROOT)
        .expect("CONNACK 00");
    server()
        .socket()
        .sendHex("10 1a 00064d5149736470 03 c0 0000 0000" + ROOT_ROOT)
        .expect("CONNACK 02");
  }

  /** MQTT-3.1.4-6: what follows a CONNECT counts only if the login does. */
  @Test
  void packetsSentBeforeTheConnackWaitForTheLogin() {
    CompletableFuture<Void> answer = new CompletableFuture<>();
    server().logins.answerOnlyAfter(answer);
    RawClient bad = attempt(v3("bad").as("root", "wrong")).publish(1, 1, "t", "x");
    attempt(v3("hasty")).publish(0, 0, "t", "x").sendHex("e0 00").close();
    RawClient good = attempt(v3("good")).publish(1, 1, "t", "x");
    until(() -> server().logins.checks() == 3);
    answer.complete(null);

    bad.expect("CONNACK 04", "closed");
    good.expect("CONNACK 00", "PUBACK #1");
    until(() -> server().journal.count() >= 2);
    assertThat(server().broker.activity().messagesReceived()).isEqualTo(2);
  }

  /** MQTT-3.1.2-21 and -22. */
  @Test
  void aSilentClientIsDroppedAfterItsKeepAliveOrTheServers() {
    start("mqtt_max_keep_alive=1");
    RawClient watcher = connect(v3("watcher")).listen("will", 0);
    RawClient old = connect(v3("old").keepAlive(1).will("will", "gone", false));
    RawClient patient = connect(v3("patient").keepAlive(120));
    RawClient capped = connect(v5("capped").keepAlive(120));
    assertThat(Mqtt5Properties.number(capped.granted(), SERVER_KEEP_ALIVE, -1)).isEqualTo(1);

    capped.expect("DISCONNECT 8d", "closed");
    old.expect("closed");
    watcher.expect("PUBLISH q0 will=gone");
    patient.expectNothing();
  }

  @Test
  void aRevokedUserIsDisconnected() {
    RawClient revoked = connect(v5("a").as("ann"));
    RawClient other = connect(v5("b").as("bob"));
    server().logins.revoke("ann");
    revoked.expect("DISCONNECT 87", "closed");
    other.expectNothing();
  }

  @Test
  void aStopAcknowledgesWhatWasTakenAndEndsItsThreads() {
    RawClient client = connect(v5("a")).publish(1, 1, "t", "x");
    until(() -> server().broker.activity().messagesReceived() == 1);
    CompletableFuture<Void> stopped = CompletableFuture.runAsync(server().listeners::close);
    client.expect("PUBACK #1", "DISCONNECT 8b", "closed").close();
    stopped.join();
    until(
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().startsWith("iotdb-mqtt-network")));
  }

  @Test
  void aPortInUseGivesOneClearLine() {
    int port = server().port("mqtt");
    assertThatThrownBy(() -> new TestBroker(home.resolve("other"), "mqtt_port=" + port))
        .isInstanceOf(SetupException.class)
        .hasMessageContainingAll("127.0.0.1:" + port, "in use", "mqtt_port");
  }
}
