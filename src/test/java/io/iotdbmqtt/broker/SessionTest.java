package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static io.iotdbmqtt.broker.RawClient.property;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBACK;
import static io.netty.handler.codec.mqtt.MqttMessageType.PUBREC;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SESSION_EXPIRY_INTERVAL;
import static io.netty.handler.codec.mqtt.MqttProperties.MqttPropertyType.SUBSCRIPTION_IDENTIFIER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SessionTest extends BrokerFixture {
  /** MQTT-3.1.2-4 and -5, MQTT-3.2.2-2 and -3. */
  @Test
  void aSessionQueuesWhileItsClientIsAwayUntilACleanStart() {
    attempt(v3("s").persistent()).expect("CONNACK 00").listen("t", 2).disconnect(0);
    RawClient publisher = connect(v3("p")).publish(0, 0, "t", "zero").deliver("t", "one");

    RawClient back =
        attempt(v3("s").persistent()).expect("CONNACK 00 present", "PUBLISH #1 q1 t=one");
    back.expectNothing().disconnect(0);
    RawClient clean = attempt(v3("s")).expect("CONNACK 00");
    publisher.deliver("t", "later");
    clean.expectNothing().disconnect(0);
    attempt(v3("s").persistent()).expect("CONNACK 00");
  }

  /** MQTT-4.4.0-1, MQTT-3.3.1-1 and MQTT-4.6.0-1, before and after a restart. */
  @ParameterizedTest
  @CsvSource({"false", "true"})
  void whatWasNotAcknowledgedIsSentAgainInOrder(boolean restart) {
    RawClient subscriber = connect(v3("s").persistent()).listen("t", 2);
    RawClient publisher = connect(v3("p")).deliver("t", "a").deliver("t", "b");
    publisher.publish(1, 2, "t", "c").publish(2, 2, "t", "d").expect("PUBREC #1", "PUBREC #2");
    assertThat(subscriber.drain()).hasSize(4);
    subscriber.reply(PUBACK, 1).reply(PUBREC, 3).expect("PUBREL #3").disconnect(0);
    publisher.deliver("t", "e");
    if (restart) {
      start();
    }
    assertThat(connect(v3("s").persistent()).drain())
        .containsExactly(
            "PUBLISH #2 q1 dup t=b", "PUBREL #3", "PUBLISH #4 q2 dup t=d", "PUBLISH #5 q1 t=e");
  }

  @Test
  void whatHasEndedDoesNotComeBackWithARestart() {
    RawClient kept =
        connect(v5("kept").persistent()).listen("t", 1, property(SUBSCRIPTION_IDENTIFIER, 9));
    kept.listen("u", 1).unsubscribe("u").expect("UNSUBACK 00").disconnect(0);
    connect(v5("ended").persistent())
        .listen("t", 1)
        .publish(1, 2, "x", "x")
        .expect("PUBREC #1")
        .disconnect(0);
    connect(v5("p")).retain(0, 0, "r", "x").retain(0, 0, "r", "").deliver("t", "for both");
    connect(v5("ended")).disconnect(0);
    start();

    attempt(v5("ended").persistent()).expect("CONNACK 00").listen("r", 0).expectNothing();
    connect(v5("p")).deliver("u", "x");
    assertThat(connect(v5("kept").persistent()).drain())
        .containsExactly("PUBLISH #1 q1 t=for both SUBSCRIPTION_IDENTIFIER=9");
  }

  /** MQTT-3.1.4-3. */
  @Test
  void aSecondConnectionTakesOverTheClientId() {
    RawClient watcher = connect(v3("w")).listen("will", 0);
    RawClient first = connect(v5("a").persistent().will("will", "gone", false)).listen("t", 0);
    RawClient second = attempt(v5("a").persistent()).expect("CONNACK 00 present");
    first.expect("DISCONNECT 8e", "closed").close();
    watcher.expect("PUBLISH q0 will=gone").deliver("t", "x");
    second.expect("PUBLISH q0 t=x");
  }

  @Test
  void aUserCannotTakeOrEndTheSessionOfAnother() {
    start("mqtt_allow_anonymous=true");
    RawClient ann = connect(v3("a").as("ann").persistent()).listen("t", 1);
    attempt(v3("a").as("bob")).expect("CONNACK 05");
    attempt(v5("a").anonymous().persistent()).expect("CONNACK 87");
    ann.expectNothing().disconnect(0);
    connect(v3("p")).deliver("t", "secret");
    start();
    attempt(v3("a").as("bob").persistent()).expect("CONNACK 05");
    connect(v3("a").as("ann").persistent()).expect("PUBLISH #1 q1 t=secret").disconnect(0);

    server().logins.revoke("ann");
    attempt(v3("a").as("bob").persistent()).expect("CONNACK 00").expectNothing();
  }

  /** MQTT-3.1.2-8, -10, -14 and -15, MQTT-3.14.4-3. */
  @Test
  void aWillIsPublishedUnlessTheClientDisconnectsNormally() {
    RawClient watcher = connect(v3("w")).listen("will", 0);
    connect(v3("a").will("will", "polite", false)).disconnect(0);
    connect(v5("a").will("will", "asked", false)).disconnect(4);
    connect(v3("a").will("will", "rude", false)).sendHex("f0 00").expect("closed");
    connect(v3("a").will("will", "dropped", true)).close();

    watcher.expect("PUBLISH q0 will=asked", "PUBLISH q0 will=rude", "PUBLISH q0 will=dropped");
    watcher.listen("will", 0).expect("PUBLISH q0 retain will=dropped");
    assertThat(server().journal.count()).isEqualTo(3);
  }

  /** MQTT-3.1.3-9, MQTT-4.1.0-2 and section 3.1.3.2.2. */
  @Test
  void aDelayedWillWaitsForItsDelayOrTheEndOfTheSession() {
    RawClient watcher = connect(v3("w")).listen("will", 0);
    connect(v5("back").persistent().will("will", "back", false).willDelay(1)).disconnect(4);
    connect(v5("back").persistent());
    connect(v5("none").will("will", "no session", false).willDelay(999)).disconnect(4);
    watcher.expect("PUBLISH q0 will=no session");
    long start = System.currentTimeMillis();
    connect(v5("delay").persistent().will("will", "delay", false).willDelay(1)).disconnect(4);
    connect(v5("expiry").persistent(1).will("will", "expiry", false).willDelay(999)).disconnect(4);

    String first = watcher.next();
    assertThat(System.currentTimeMillis() - start).isGreaterThanOrEqualTo(1000);
    assertThat(List.of(first, watcher.next()))
        .containsExactlyInAnyOrder("PUBLISH q0 will=delay", "PUBLISH q0 will=expiry");
    attempt(v5("delay").persistent()).expect("CONNACK 00 present");
    attempt(v5("expiry").persistent()).expect("CONNACK 00");
  }

  /** Section 3.14.2.2.2. */
  @Test
  void aDisconnectMayChangeTheExpiryOfASessionThatHasOne() {
    connect(v5("a").persistent()).disconnect(0, property(SESSION_EXPIRY_INTERVAL, 0));
    attempt(v5("a").persistent(0))
        .expect("CONNACK 00")
        .sendHex("e0 07 00 05 1100000005")
        .expect("DISCONNECT 82");
    attempt(v5("a").persistent()).expect("CONNACK 00");
  }

  @Test
  void theSettingExpiresSessionsThatHaveNoExpiryOfTheirOwn() {
    connect(v3("old").persistent()).disconnect(0);
    connect(v5("own").persistent(3600)).disconnect(0);
    start("mqtt_session_expiry=1");
    RawClient connected = connect(v3("connected").persistent());
    connect(v3("new").persistent()).disconnect(0);

    until(() -> server().broker.sessionAdmin().list().size() == 2);

    connected.expectNothing();
    attempt(v5("own").persistent()).expect("CONNACK 00 present");
    attempt(v3("old").persistent()).expect("CONNACK 00");
  }

  @ParameterizedTest
  @CsvSource({
    "90, PT90S",
    "90m, PT90M",
    "12 H, PT12H",
    "30d, P30D",
    "0,",
    "-5,",
    "3 weeks,",
    "99999d,"
  })
  void thatSettingTakesUnits(String text, Duration expected) {
    Settings settings = Settings.of(Map.of("mqtt_session_expiry", text));
    if (expected == null) {
      assertThatThrownBy(() -> settings.get(MqttSettings.SESSION_EXPIRY))
          .hasMessageContainingAll("mqtt_session_expiry", "30d");
    } else {
      assertThat(settings.get(MqttSettings.SESSION_EXPIRY)).contains(expected);
    }
  }

  @Test
  void theServersOwnWillGoesOutBeforeItsConnectionsClose() {
    RawClient watcher = connect(v5("w")).listen("state/#", 1);
    for (String will :
        List.of("state/a=first", "state/a=offline", "state/b=cancelled", "state/b=")) {
      String[] parts = will.split("=", -1);
      server()
          .broker
          .setWill(Publication.of(parts[0], parts[1].getBytes(UTF_8), "", Instant.now()), true)
          .join();
    }
    watcher.expectNothing();

    CompletableFuture<Void> stopped = CompletableFuture.runAsync(server().listeners::close);

    watcher.expect("PUBLISH #1 q1 state/a=offline", "DISCONNECT 8b", "closed").close();
    stopped.join();
    assertThat(server().journal.count()).isZero();
  }

  /** A crash leaves what is on disk at that moment. */
  @Test
  void willsOfCleanSessionsAndOfTheServerOutliveACrash() {
    connect(v3("w").persistent()).listen("will/#", 1).disconnect(0);
    connect(v3("polite").will("will/polite", "x", false)).disconnect(0);
    connect(v3("clean").will("will/clean", "gone", false));
    server()
        .broker
        .setWill(Publication.of("will/server", "down".getBytes(UTF_8), "", Instant.now()), false)
        .join();
    server().journal.close();

    start();

    assertThat(connect(v3("w").persistent()).drain())
        .containsExactly("PUBLISH #1 q1 will/clean=gone", "PUBLISH #2 q1 will/server=down");
    start();
    assertThat(server().journal.count()).isEqualTo(2);
    assertThat(server().broker.sessionAdmin().list()).hasSize(1);
  }
}
