package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.journal.Backpressure;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LimitsTest extends BrokerFixture {
  @Test
  void aPacketIsRefusedOnItsLengthFieldAlone() {
    start("mqtt_max_message_size=100");
    connect(v3("a")).deliver("t", "x".repeat(95)).sendHex("32 65").expect("closed");
    connect(v5("a")).sendHex("30 ffffff7f").expect("DISCONNECT 95", "closed");
    assertThat(server().refusals())
        .hasSize(2)
        .allMatch(why -> why.contains("mqtt_max_message_size"));
    server().socket().sendHex("10 ffff7f").expect("closed");
  }

  @Test
  void aPacketMayArriveInAnyPieces() {
    RawClient subscriber = connect(v3("s")).listen("t", 0);
    RawClient publisher = connect(v3("p"));
    for (String piece : ("30 83 01 00 01 74 " + "61".repeat(127) + " 62").split(" ")) {
      subscriber.expectNothing();
      publisher.sendHex(piece);
    }
    subscriber.expect("PUBLISH q0 t=" + "a".repeat(127) + "b");
    publisher.deliver("t", "x".repeat(1_000_000));
    assertThat(subscriber.next()).hasSize(1_000_013);
  }

  /** MQTT-1.5.4-1 and -2, MQTT-2.1.3-1, MQTT-2.2.1-3, MQTT-3.3.1-4, MQTT-3.3.2-2, section 4.13. */
  @Test
  void aMalformedPacketEndsItsConnectionAndIsNotJournalled() {
    List<String> packets =
        List.of(
            "30 05 0002c328 00",
            "30 05 00026100 00",
            "30 04 000123 00",
            "36 06 000161 0001 00",
            "32 06 000161 0000 00",
            "30 03 000561",
            "30 ffffffff7f",
            "c0 02 c000",
            "40 01 00",
            "60 02 0001",
            "00 00");
    for (String packet : packets) {
      connect(v5("a")).sendHex(packet).expect("DISCONNECT 81", "closed");
    }
    connect(v5("a")).sendHex("20 03 000000").expect("DISCONNECT 82", "closed");
    assertThat(server().broker.activity().messagesReceived()).isZero();
  }

  @Test
  void bytesThatAreNotMqttCloseThatConnectionOnly() {
    RawClient good = connect(v3("good"));
    server().socket().send("GET / HTTP/1.1\r\n".getBytes(UTF_8)).expect("closed");
    assertThat(server().refusals()).singleElement().asString().contains("HTTP");
    Random random = new Random(1);
    for (int i = 0; i < 200; i++) {
      byte[] noise = new byte[2 + random.nextInt(40)];
      random.nextBytes(noise);
      noise[1] = (byte) (noise.length - 2);
      RawClient noisy = connect(i % 2 == 0 ? v3("noisy") : v5("noisy")).send(noise);
      noisy.drain();
      noisy.close();
    }
    good.deliver("t", "x");
    awaitConnections(1);
  }

  @Test
  void connectionsPastTheLimitAreToldSoUntilOneLeaves() {
    start("mqtt_max_connections=2");
    connect(v3("a"));
    RawClient second = connect(v3("b"));
    attempt(v3("c")).expect("CONNACK 03", "closed");
    attempt(v5("c")).expect("CONNACK 97", "closed");
    assertThat(server().refusals()).allMatch(why -> why.contains("mqtt_max_connections=2"));
    second.disconnect(0);
    connect(v3("c"));
  }

  @Test
  void aConnectThatNeverEndsTimesOut() {
    start("mqtt_connect_timeout=1");
    RawClient silent = server().socket();
    server().socket().sendHex("10 20 0004").expect("closed");
    silent.expect("closed");
    assertThat(server().refusals())
        .hasSize(2)
        .allMatch(why -> why.contains("mqtt_connect_timeout"));
  }

  @Test
  void repeatedFailedLoginsAreRefusedUnaskedAndGoodClientsStillGetIn() {
    for (int i = 0; i < 10; i++) {
      attempt(v3("bad").as("root", "guess" + i)).expect("CONNACK 04");
      attempt(v3("").as("root", "wrong")).expect("CONNACK 04");
    }
    int checks = server().logins.checks();
    attempt(v5("bad")).expect("CONNACK 9f");
    attempt(v3("").as("root", "wrong")).expect("CONNACK 05");
    assertThat(server().logins.checks()).isEqualTo(checks);

    for (int i = 0; i < 92; i++) {
      attempt(v3("bad" + i).as("root", "guess")).expect("CONNACK 04");
    }
    for (int i = 0; i < 30; i++) {
      connect(v3(i % 2 == 0 ? "" : "good" + i));
    }
  }

  /** A known password gets in during an outage, so each guess that does not is a failure. */
  @Test
  void guessesAreLimitedWhileIoTDBIsDownAndOnePasswordMayBeTriedForEver() {
    for (int i = 0; i < 30; i++) {
      attempt(v5("patient").as("stranger", "mine")).expect("CONNACK 88");
    }
    for (int i = 0; i < 10; i++) {
      attempt(v5("guesser").as("stranger", "guess" + i)).expect("CONNACK 88");
    }

    attempt(v5("guesser").as("stranger", "one more")).expect("CONNACK 9f");
  }

  /** Epoll reads to the end of the stream even while reading is off. */
  @Test
  void whatAClientSentBeforeItClosedIsTakenOnceThereIsRoom() throws IOException {
    RawClient client = connect(v3("a"));
    server().journal.backpressure().apply(Backpressure.Cause.DEAD_LETTERS_FULL, "A test.");
    client.sendHex("30 04 000174 78".repeat(2000)).shutdownOutput();
    connect(v3("other")).expectNothing();

    server().journal.backpressure().lift(Backpressure.Cause.DEAD_LETTERS_FULL);

    client.expect("closed");
    until(() -> server().journal.count() == 2000);
  }

  @Test
  void withNoRoomNothingIsAcknowledgedAndNoWaitingClientIsDropped() {
    RawClient light = connect(v3("light").keepAlive(1));
    RawClient heavy = connect(v3("heavy").keepAlive(1));
    server().journal.backpressure().apply(Backpressure.Cause.DEAD_LETTERS_FULL, "A test.");
    light.publish(1, 1, "t", "x").expectNothing();
    int count = 300;
    CompletableFuture<Void> sent =
        CompletableFuture.runAsync(
            () ->
                IntStream.rangeClosed(1, count)
                    .forEach(id -> heavy.publish(id, 1, "t", "x".repeat(100_000))));
    connect(v3("idle").keepAlive(1)).listen("other", 0).expect("closed");
    assertThat(sent).as("the server has stopped reading").isNotDone();
    assertThat(server().broker.activity().messagesReceived()).isZero();

    server().journal.backpressure().lift(Backpressure.Cause.DEAD_LETTERS_FULL);
    light.expect("PUBACK #1");
    IntStream.rangeClosed(1, count).forEach(id -> heavy.expect("PUBACK #" + id));
  }

  @Test
  void manyLargeMessagesWaitForRoomInTheirSockets() {
    startWithHeap(4 << 20);
    server().journal.backpressure().apply(Backpressure.Cause.DEAD_LETTERS_FULL, "A test.");
    List<RawClient> clients = IntStream.range(0, 40).mapToObj(i -> connect(v3("c" + i))).toList();
    clients.forEach(client -> client.publish(1, 1, "t", "x".repeat(60_000)));
    connect(v3("subscriber")).listen("other", 0).expectNothing();

    server().journal.backpressure().lift(Backpressure.Cause.DEAD_LETTERS_FULL);
    clients.forEach(client -> client.expect("PUBACK #1"));
  }

  @Test
  void halfSentPacketsCannotUseUpTheMemory() {
    startWithHeap(1 << 20);
    List<RawClient> stuck = IntStream.range(0, 24).mapToObj(i -> connect(v3("c" + i))).toList();
    stuck.forEach(client -> client.sendHex("30 ffff3f").send(new byte[100_000]));
    until(() -> server().broker.activity().connections() <= 8);
    assertThat(server().refusals()).allMatch(why -> why.contains("packets under way"));
    connect(v3("good")).deliver("t", "x".repeat(1_000_000));
  }

  @Test
  void aClientMaySendFarAheadOfWhatItReads() {
    int count = 20_000;
    RawClient client = connect(v3("a")).sendHex("30 04 000174 78" + "c000".repeat(count));
    IntStream.range(0, count).forEach(i -> client.expect("PINGRESP"));
    client.deliver("t", "x");
  }

  @Test
  void subscribersThatNeverReadCostOnlyTheirOwnMessages() {
    startWithHeap(6 << 20);
    connect(v3("stuck0")).listen("t", 0);
    connect(v3("stuck1")).listen("t", 1);
    RawClient reader = connect(v3("reader")).listen("t", 0);
    RawClient publisher = connect(v3("p"));
    String payload = "x".repeat(100_000);
    for (int i = 0; i < 200; i++) {
      publisher.deliver("t", payload);
      reader.expect("PUBLISH q0 t=" + payload);
    }
    assertThat(server().broker.activity().droppedForSubscribers()).isGreaterThan(200);
  }

  @Test
  void aFullQueueKeepsItsOldestMessages() {
    start("mqtt_max_queued_messages=2");
    connect(v3("s").persistent()).listen("t", 1).disconnect(0);
    connect(v3("p")).deliver("t", "1").deliver("t", "2").deliver("t", "3");
    assertThat(connect(v3("s").persistent()).drain())
        .containsExactly("PUBLISH #1 q1 t=1", "PUBLISH #2 q1 t=2");
    assertThat(server().broker.activity().droppedForSubscribers()).isOne();
  }

  @Test
  void allThatIsKeptHasItsShareOfTheHeap() {
    startWithHeap(16_384);
    String large = "x".repeat(3000);
    RawClient client = connect(v5("a")).retain(0, 0, "r", "old").retain(1, 1, "r", large);
    client.expect("PUBACK #1").listen("r", 0).expectNothing();
    client.subscribe(large, 0).expect("SUBACK 97");
    attempt(v5("b").will("will", large, false)).expect("CONNACK 97");

    List.of("1", "2", "3").forEach(id -> connect(v3(id).persistent()).disconnect(0));
    attempt(v3("2").persistent()).expect("CONNACK 00 present");
    attempt(v3("1").persistent()).expect("CONNACK 00");
  }
}
