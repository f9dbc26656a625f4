package io.iotdbmqtt.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.support.SetupException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreTest {
  @TempDir Path home;

  @Test
  void aSecondUserOfTheFolderIsRefusedUntilTheFirstCloses() {
    try (Store first = new Store(home)) {
      assertThatThrownBy(() -> new Store(first.directory()))
          .isInstanceOf(Store.InUseException.class)
          .hasMessageContaining("Another iotdb-mqtt");
    }
    new Store(home).close();
  }

  @Test
  void aNewFolderIsPrivateAndCarriesItsFormatVersion() throws Exception {
    new Store(home.resolve("data")).close();

    assertThat(home.resolve("data/format-version")).hasContent("2");
    assertThat(Files.getPosixFilePermissions(home.resolve("data")))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
  }

  @Test
  void aNewerFormatIsRefusedAndLeftAlone() throws Exception {
    Files.writeString(home.resolve("format-version"), "3\n");

    assertThatThrownBy(() -> new Store(home))
        .isInstanceOf(SetupException.class)
        .hasMessageContaining("format version 3");
    assertThat(home.resolve("store")).doesNotExist();
  }

  @Test
  void aScanKeepsToItsTableAndPrefix() {
    try (Store store = new Store(home)) {
      Table table = store.table("a");
      store.write(
          new Changes()
              .put(table, bytes("x2"), bytes("two"))
              .put(table, bytes("x1"), bytes("one"))
              .put(table, bytes("x3"), bytes("gone"))
              .put(table, bytes("y"), bytes("other prefix"))
              .put(store.table("ax"), bytes("1"), bytes("other table"))
              .remove(table, bytes("x3")));

      List<String> seen = new ArrayList<>();
      table.scan(bytes("x"), (key, value) -> seen.add(new String(value, UTF_8)));

      assertThat(seen).containsExactly("one", "two");
    }
  }

  @Test
  void aLogKeepsItsPositionsWhenAllOfItIsReleased() {
    try (Store store = new Store(home)) {
      Log log = store.log(Log.Name.JOURNAL);
      log.append(bytes("first entry"), 5, new Changes());
      log.releaseBefore(log.end());
    }
    try (Store store = new Store(home)) {
      Log log = store.log(Log.Name.JOURNAL);
      assertThat(List.of(log.start(), log.end())).containsExactly(5L, 5L);
      log.append(bytes("second"), 6, new Changes());
      assertThat(log.read(5).bytes()).isEqualTo(bytes("second"));
    }
  }

  @Test
  void releasedEntriesGiveTheirSpaceBack() {
    try (Store store = new Store(home)) {
      Log log = store.log(Log.Name.JOURNAL);
      byte[] entry = new byte[1 << 20];
      for (int i = 0; i < 80; i++) {
        log.append(entry, entry.length, new Changes());
      }
      log.releaseBefore(log.end());
      log.reclaim();

      await()
          .ignoreExceptions()
          .untilAsserted(
              () -> assertThat(FileUtils.sizeOfDirectory(home.toFile())).isLessThan(1 << 20));
    }
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
