package io.iotdbmqtt.journal;

import static io.iotdbmqtt.journal.OpenJournal.payloads;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
  @TempDir Path data;

  @Test
  void everyPartOfAMessageOutlivesARestart() throws Exception {
    PublishProperties properties =
        new PublishProperties(
            true, 60, "text/plain", "re/ply", new byte[] {0}, List.of(Map.entry("k", "温")));
    Publication sent =
        new Publication("é/t", new byte[] {-1, 0}, 2, true, "c", "u", 7, true, 3, properties);
    try (OpenJournal open = new OpenJournal(data)) {
      long ticket = open.journal.append(sent);
      open.journal.sync().join();
      assertThat(open.journal.durableTicket()).isGreaterThanOrEqualTo(ticket);
    }
    try (OpenJournal open = new OpenJournal(data)) {
      assertThat(open.takeAll().get(0).message()).usingRecursiveComparison().isEqualTo(sent);
    }
  }

  @Test
  void aRestartCarriesOnFromTheOldestUnreleasedAndMarksWhatWasTaken() throws Exception {
    try (OpenJournal open = new OpenJournal(data)) {
      open.commit("a", "b", "c");
      List<Backlog.Item> taken = open.takeAll();
      open.backlog.release(taken.get(2));
      open.backlog.release(taken.get(0));
      open.commit("d");
      assertThat(open.backlog.size()).isEqualTo(2);
    }
    try (OpenJournal open = new OpenJournal(data)) {
      List<Backlog.Item> taken = open.takeAll();
      assertThat(payloads(taken)).containsExactly("b", "c", "d");
      assertThat(taken).extracting(Backlog.Item::isRepeat).containsExactly(true, true, false);
    }
  }

  @Test
  void atItsLimitTheJournalSaysSoAndRecoversAsItDrains() throws Exception {
    try (OpenJournal open = new OpenJournal(data, 65_536)) {
      open.commit("x".repeat(70_000));
      assertThat(open.journal.hasRoom()).isFalse();
      assertThat(open.journal.backpressure().reason())
          .get()
          .asString()
          .contains("journal_max_size");

      open.takeAll().forEach(open.backlog::release);

      await().until(open.journal::hasRoom);
    }
  }

  @Test
  void aLowerLimitIsMetByReleasingWhatIsDone() throws Exception {
    try (OpenJournal open = new OpenJournal(data)) {
      open.commit("x".repeat(70_000));
      open.takeAll().forEach(open.backlog::release);
    }
    try (OpenJournal open = new OpenJournal(data, 65_536)) {
      await().until(open.journal::hasRoom);
    }
  }

  @Test
  void theWindowBoundsWhatIsInMemory() throws Exception {
    try (OpenJournal open = new OpenJournal(data)) {
      open.commit("x".repeat(20 << 20));
      open.commit("next");
      List<Backlog.Item> first = open.backlog.take(Duration.ofMillis(1));
      assertThat(open.backlog.take(Duration.ofMillis(1))).isEmpty();

      first.forEach(open.backlog::release);

      assertThat(payloads(open.takeAll())).containsExactly("next");
    }
  }
}
