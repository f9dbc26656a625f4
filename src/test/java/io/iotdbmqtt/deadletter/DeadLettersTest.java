package io.iotdbmqtt.deadletter;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeadLettersTest {
  @TempDir Path data;
  private Store store;
  private Journal journal;
  private DeadLetters letters;
  private long number;

  private void open(Map<String, String> settings) {
    store = new Store(data);
    journal = new Journal(store, Long.MAX_VALUE);
    letters = new DeadLetters(store, journal, Settings.of(settings));
  }

  @AfterEach
  void close() {
    letters.close();
    journal.close();
    store.close();
  }

  @Test
  void aRepeatAfterARestartGetsNoSecondLetter() {
    open(Map.of());
    letters.add(message("t"), "bad", 7, false).join();
    close();
    open(Map.of());

    letters.add(message("t"), "bad", 7, true).join();
    letters.add(message("t"), "worse", 8, true).join();

    assertThat(all()).extracting(DeadLetter::reason).containsExactly("bad", "worse");
    assertThat(all()).extracting(DeadLetter::id).containsExactly(1L, 2L);
  }

  @Test
  void aReplayJournalsTheMessageWithItsOwnTimeAndUser() throws Exception {
    open(Map.of());
    add("plant/a", 1);
    add("office/b", 1);

    assertThat(letters.replay(new Selection(Set.of(), "plant/#"))).isEqualTo(1);

    assertThat(topics()).containsExactly("office/b");
    try (Backlog backlog = new Backlog(store, journal, damage -> {})) {
      assertThat(backlog.take(Duration.ofSeconds(1)))
          .singleElement()
          .extracting(Backlog.Item::message)
          .usingRecursiveComparison()
          .isEqualTo(message("plant/a"));
    }
  }

  @Test
  void aPurgeByIdLeavesTheOthers() {
    open(Map.of());
    add("t", 4);

    assertThat(letters.purge(new Selection(Set.of(2L, 4L, 99L), null))).isEqualTo(2);

    assertThat(all()).extracting(DeadLetter::id).containsExactly(1L, 3L);
    assertThat(letters.stats().count()).isEqualTo(2);
  }

  @Test
  void atTheLimitTheNoisiestTopicsOldestMakeRoomAndAreCounted() {
    open(Map.of("dead_letters_max_size", "64KB"));
    add("quiet", 3);
    add("noisy", 100);

    DeadLetters.Stats stats = letters.stats();
    assertThat(stats.bytes()).isBetween(60_000L, 65_536L);
    assertThat(stats.dropped() + stats.count()).isEqualTo(103);
    assertThat(all()).extracting(DeadLetter::id).startsWith(1L, 2L, 3L, 4 + stats.dropped());
    assertThat(journal.hasRoom()).isTrue();
  }

  @Test
  void theLimitHoldsWhenEveryLetterHasATopicOfItsOwn() {
    open(Map.of("dead_letters_max_size", "64KB"));
    for (int i = 0; i < 100; i++) {
      add("t/" + i, 1);
    }
    assertThat(letters.stats().bytes()).isBetween(60_000L, 65_536L);
  }

  /** "%" is new with each message. */
  @ParameterizedTest
  @CsvSource({
    "flooder, plant/%",
    "flooder, %",
    "c%, plant/pump1",
    "c%, junk/%",
    "%, %",
    "%, plant/%",
    "gateway, plant/%/x"
  })
  void aFloodUnderEverNewNamesDropsOnlyItsOwnLetters(String client, String topic) {
    open(Map.of("dead_letters_max_size", "256KB"));
    addFrom("boiler", "plant/boiler", 20);
    addFrom("meter", "plant/meter", 1);
    addFrom("gateway", "plant/valve", 3);
    flood(client, topic, 600);
    addFrom("latecomer", "plant/late", 1);
    flood(client, topic, 600);

    assertThat(letters.stats().bytes()).isBetween(250_000L, 262_144L);
    assertThat(topics())
        .filteredOn(Set.of("plant/boiler", "plant/meter", "plant/valve", "plant/late")::contains)
        .hasSize(25);
  }

  @Test
  void oneFloodingClientDoesNotPushOutAFleetThatHoldsMoreThanItDoes() {
    open(Map.of("dead_letters_max_size", "256KB"));
    flood("device-%", "telemetry", 200);
    flood("flooder", "junk/%", 600);

    assertThat(topics()).filteredOn("telemetry"::equals).hasSize(200);
  }

  @Test
  void manyNoisyDevicesMakeRoomBeforeAQuietOneOfTheSameKind() {
    open(Map.of("dead_letters_max_size", "256KB"));
    addFrom("pump0", "plant/pump0", 1);
    for (int round = 0; round < 2; round++) {
      for (int pump = 1; pump <= 20; pump++) {
        addFrom("pump" + pump, "plant/pump" + pump, 10);
      }
    }

    assertThat(letters.stats().dropped()).isGreaterThan(140);
    assertThat(topics()).contains("plant/pump0");
  }

  @Test
  void lettersOfFormatVersion1HaveNoFingerprintsAndMakeRoomAllTheSame() {
    open(Map.of());
    addFrom("boiler", "plant/boiler", 3);
    flood("flooder", "junk/%", 200);
    Changes changes = new Changes();
    Table fingerprints = store.table("dead-letters-fingerprints");
    fingerprints.scan(new byte[0], (key, value) -> !changes.remove(fingerprints, key).isEmpty());
    store.write(changes);
    close();

    open(Map.of("dead_letters_max_size", "64KB"));

    assertThat(letters.stats().bytes()).isBetween(60_000L, 65_536L);
    assertThat(topics()).hasSize((int) letters.stats().count()).startsWith("plant/boiler");
  }

  private void flood(String client, String topic, int count) {
    Random random = new Random(number);
    CompletableFuture<Void> last = null;
    for (int i = 0; i < count; i++) {
      String name = new UUID(random.nextLong(), random.nextLong()).toString();
      last = addLater(client.replace("%", name), topic.replace("%", name));
    }
    last.join();
  }

  private void addFrom(String client, String topic, int count) {
    IntStream.range(0, count)
        .mapToObj(i -> addLater(client, topic))
        .toList()
        .forEach(CompletableFuture::join);
  }

  private CompletableFuture<Void> addLater(String client, String topic) {
    return letters.add(
        Publication.of(topic, new byte[1], client, Instant.EPOCH), "bad", number++, false);
  }

  @Test
  void bySettingTheLimitStopsTheIntakeUntilAReplay() {
    open(Map.of("dead_letters_max_size", "64KB", "dead_letters_when_full", "stop-acknowledging"));
    add("t", 70);
    assertThat(letters.stats().count()).isEqualTo(70);
    assertThat(journal.backpressure().reason()).get().asString().contains("dead_letters_max_size");

    assertThat(letters.replay(Selection.ALL)).isEqualTo(70);

    assertThat(journal.hasRoom()).isTrue();
  }

  private void add(String topic, int count) {
    for (int i = 0; i < count; i++) {
      letters.add(message(topic), "bad", number++, false).join();
    }
  }

  private List<DeadLetter> all() {
    return letters.page(Selection.ALL, 0);
  }

  private List<String> topics() {
    return all().stream().map(letter -> letter.message().topic()).toList();
  }

  private static Publication message(String topic) {
    return new Publication(
        topic, new byte[] {1}, 1, false, "c", "alice", 42, false, 0, PublishProperties.NONE);
  }
}
