package io.iotdbmqtt.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.console.api.Address;
import io.iotdbmqtt.console.api.ApiJson;
import io.iotdbmqtt.console.api.Letter;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  private final Served served = new Served();

  @AfterEach
  void stop() {
    served.close();
  }

  @ParameterizedTest(name = "running: {0}")
  @ValueSource(booleans = {true, false})
  void lettersAreListedAndPurgedByIdTopicOrAll(boolean running) throws Exception {
    served.start().journal("plant/é", "{\u001b[2J", 2);
    served.journal("office/a", "{", 3);
    served.awaitMetric("dead_letters", 5);
    if (!running) {
      served.close();
    }

    Letter first = letters().get(0);
    assertThat(first.topic()).isEqualTo("plant/é");
    assertThat(first.clientId()).isEqualTo("bridge");
    assertThat(first.reason()).contains("JSON");
    assertThat(Base64.getDecoder().decode(first.payloadBase64()))
        .isEqualTo("{\u001b[2J".getBytes(UTF_8));
    assertThat(served.command("dead-letters", "list").out())
        .contains("plant/é", "{\\u001b[2J", "5 dead letters.")
        .doesNotContain("\u001b");
    assertThat(letters("--topic", "office/+")).extracting(Letter::id).containsExactly(3L, 4L, 5L);
    Served.Printed status = served.command("status");
    assertThat(status.out()).contains("Dead letters  5", running ? "running for" : "not running");
    assertThat(status.exitCode()).isEqualTo(running ? 0 : 3);

    assertThat(purge("1", "4").out()).isEqualTo("Purged 2 dead letters.\n");
    assertThat(purge("--topic", "plant/#").out()).isEqualTo("Purged 1 dead letter.\n");
    assertThat(purge("4").err()).contains("Found 0 of the 1");
    assertThat(purge("--topic", "").exitCode()).isNotZero();
    assertThat(purge("--topic", "a#").err()).contains("'#' must be the whole last level");
    assertThat(purge("three").exitCode()).isEqualTo(2);
    assertThat(letters()).extracting(Letter::id).containsExactly(3L, 5L);
    assertThat(purge().exitCode()).isZero();
    assertThat(letters()).isEmpty();
  }

  @ParameterizedTest(name = "running: {0}")
  @ValueSource(booleans = {true, false})
  void aStoppedRoutesMessagesAreListedAndGivenUpOn(boolean running) throws Exception {
    served.writeRoute("paused.yaml", Served.PAUSED_ROUTE).start().journal("paused/a", "x", 3);
    served.awaitMetric("route_backlog_messages{route=\"paused\"}", 3);
    served.awaitMetric("route_stuck{route=\"paused\"}", 1);
    assertThat(served.metric("route_stuck{route=\"ingest\"}")).isZero();
    if (!running) {
      served.close();
    }

    assertThat(served.command("backlog", "list").out())
        .contains("route paused: 3 messages", "stuck", "cause:", "advice:");
    BacklogEntry entry =
        ApiJson.read(served.command("backlog", "list", "--json").out(), BacklogEntry.class);
    assertThat(entry).extracting("kind", "name", "count").containsExactly("route", "paused", 3L);
    assertThat(served.command("status").out()).contains("3 of route paused");
    assertThat(served.command("backlog", "dead-letter").exitCode()).isEqualTo(2);
    assertThat(served.command("backlog", "dead-letter", "--route", "a", "--user", "b").exitCode())
        .isEqualTo(2);
    assertThat(served.command("backlog", "dead-letter", "--user", "paused").err())
        .contains("No message waits for user paused");

    assertThat(served.command("backlog", "dead-letter", "--route", "paused").out())
        .contains("Made 3 dead letters.");
    assertThat(served.command("backlog", "list").out()).contains("No message waits.");
    assertThat(letters())
        .extracting(Letter::topic)
        .containsExactly("paused/a", "paused/a", "paused/a");
  }

  @ParameterizedTest(name = "running: {0}")
  @ValueSource(booleans = {true, false})
  void givingUpOnMoreThanTheDeadLettersHoldIsNotSilent(boolean running) throws Exception {
    served.set("dead_letters_max_size", "64KB").writeRoute("paused.yaml", Served.PAUSED_ROUTE);
    served.start().journal("paused/a", "x", 200);
    served.awaitMetric("route_backlog_messages{route=\"paused\"}", 200);
    if (!running) {
      served.close();
    }

    assertThat(
            served
                .command(
                    "backlog",
                    "dead-letter",
                    "--route",
                    "paused",
                    "--set",
                    "dead_letters_max_size=64KB")
                .out())
        .contains(
            "Made 200 dead letters.", running ? "Dropped to make room" : "before the next start");
  }

  @Test
  void messagesThatAnErrorHandlerDropsAreCounted() throws Exception {
    served.writeRoute("lenient.yaml", Served.LENIENT_ROUTE).start().journal("lenient/a", "{", 2);

    served.awaitMetric("route_messages_dropped_total{route=\"lenient\"}", 2);
    assertThat(served.command("status").out())
        .contains("2 messages by the error handler of route lenient", "Dead letters  0");
  }

  @Test
  void aCertificatesExpiryIsShownAndWarnedOf() throws Exception {
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    String arguments =
        "-genkeypair -keyalg EC -dname CN=plant -validity 10 -keystore tls.p12 -storepass secret";
    ProcessBuilder command = new ProcessBuilder(Lists.asList(keytool, arguments.split(" ")));
    try (Launched tool = new Launched(command.directory(served.home.toFile()))) {
      assertThat(tool.exitCode()).as(tool::output).isZero();
    }
    served.set("mqtt_tls_port", Ports.free()).set("mqtt_tls_certificate", "tls.p12");
    served.set("mqtt_tls_password", "secret").start();

    Instant expiry =
        Instant.ofEpochSecond((long) served.metric("certificate_expiry_timestamp_seconds"));
    assertThat(Duration.between(Instant.now(), expiry).toDays()).isEqualTo(9);
    assertThat(served.command("status").out())
        .contains("Certificate   valid until " + expiry, "TLS certificate expires at " + expiry);
  }

  @Test
  void aSuggestionThatCannotBeMadeSaysWhy() throws Exception {
    served.writeRoute(
        "t.yaml", "- from: {uri: 'mqtt-server:t', steps: [to: 'dead-letter:t?reason=r']}");
    served.start().journal("t", "", 1);
    served.awaitMetric("dead_letters", 1);

    assertThat(served.post("/api/dead-letters/suggest", "{\"id\":1}", served.bearer()).body())
        .contains("The payload is empty");
    assertThat(served.post("/api/dead-letters/suggest", "{\"id\":2}", served.bearer()).body())
        .contains("replayed, purged or dropped");
  }

  @Test
  void aReplayAtRestWaitsForTheNextStartAndAFailedOneIsANewLetter() throws Exception {
    served.start().journal("t", "{", 1);
    served.awaitMetric("dead_letters", 1);
    String receivedAt = letters().get(0).receivedAt();
    served.close();

    assertThat(served.command("dead-letters", "replay").out())
        .contains("1 dead letter.", "next start");
    assertThat(served.command("status").out())
        .contains("Backlog       1 message", "Dead letters  0");

    served.start().awaitMetric("dead_letters_added_total", 2);
    assertThat(served.command("dead-letters", "replay", "2").out())
        .isEqualTo("Replayed 1 dead letter.\n");
    served.awaitMetric("dead_letters_added_total", 3);
    assertThat(letters()).singleElement().extracting(Letter::receivedAt).isEqualTo(receivedAt);
    assertThat(served.metric("messages_received_total")).isEqualTo(1);
  }

  @Test
  void aLongListComesWholeAndACommandNeverEnforcesItsOwnSizeLimit() throws Exception {
    served.start().journal("t", "{", 9000);
    served.awaitMetric("dead_letters", 9000);
    List<Long> ids = LongStream.rangeClosed(1, 9000).boxed().toList();

    assertThat(letters().stream().map(Letter::id).toList()).isEqualTo(ids);
    served.close();
    assertThat(letters("--set", "dead_letters_max_size=64KB")).hasSize(9000);
  }

  @Test
  void lookingAtANewHomeCreatesNothing() {
    assertThat(served.command("status").out()).contains("not running");
    assertThat(letters()).isEmpty();
    assertThat(purge().exitCode()).isZero();
    assertThat(served.home).isEmptyDirectory();
  }

  @Test
  void theAddressOfAKilledServerNeverLeadsToAnotherHome() throws Exception {
    served.start().close();
    try (Served other = new Served().start()) {
      other.journal("t", "{", 1);
      other.awaitMetric("dead_letters", 1);
      new Address(other.address.port(), served.address.token())
          .publish(served.home.resolve("data"));

      assertThat(served.command("status").out()).contains("not running");
      assertThat(purge().out()).isEqualTo("Purged 0 dead letters.\n");
      assertThat(other.metric("dead_letters")).isEqualTo(1);
    }
  }

  private List<Letter> letters(String... arguments) {
    Served.Printed printed = served.command(words(List.of("list", "--json"), arguments));
    assertThat(printed.exitCode()).as(printed.err()).isZero();
    return printed.out().lines().map(line -> ApiJson.read(line, Letter.class)).toList();
  }

  private Served.Printed purge(String... arguments) {
    return served.command(words(List.of("purge"), arguments));
  }

  private static String[] words(List<String> action, String... arguments) {
    return Stream.of(List.of("dead-letters"), action, List.of(arguments))
        .flatMap(List::stream)
        .toArray(String[]::new);
  }
}
