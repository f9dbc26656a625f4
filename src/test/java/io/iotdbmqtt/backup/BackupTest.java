package io.iotdbmqtt.backup;

import static io.iotdbmqtt.backup.Commands.fail;
import static io.iotdbmqtt.backup.Commands.succeed;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Log;
import io.iotdbmqtt.store.Snapshot;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Backups of a stopped home, and all that {@code backup} and {@code restore} refuse. */
class BackupTest {
  private static final byte[] KEY = {1};

  @TempDir private Path folder;
  private Path home;
  private Path other;
  private Path file;

  @BeforeEach
  void fillAHome() throws IOException {
    home = folder.resolve("home");
    other = folder.resolve("other home");
    file = folder.resolve("backup.zip");
    put(home, "first");
    write(home, "application.properties", "mqtt_acl_file=conf/acl\n");
    write(home, "conf/acl", "topic read #\n");
    write(home, "routes/Kühler.yaml", "# cooling\n");
  }

  @Test
  void aRestoreHasTheStoreAndTheConfigurationAndNothingElse() throws IOException {
    write(home, "ext/mqtt/formatter.jar", "jar");
    write(home, "routes/schemas/meter.proto", "proto");
    write(home, "routes/examples/shelly.yaml", "shipped");
    write(home, "routes/.git/HEAD", "hidden");
    write(home, "data/iotdb/data/big.tsfile", "IoTDB's");
    write(folder, "outside/key.pem", "key");
    Path key = folder.resolve("outside/key.pem");
    Files.createSymbolicLink(home.resolve("routes/linked.yaml"), key);

    assertThat(succeed(home, "backup", file, "--set", "mqtt_tls_key=" + key))
        .contains("conf/acl", "IoTDB's own data", key + ", which lies outside the home");
    succeed(other, "restore", file);

    assertThat(files(other).filter(name -> !name.startsWith("data/store/")))
        .containsExactlyInAnyOrder(
            "application.properties",
            "conf/acl",
            "routes/Kühler.yaml",
            "routes/linked.yaml",
            "routes/schemas/meter.proto",
            "ext/mqtt/formatter.jar",
            "data/format-version",
            "data/lock");
    assertThat(other.resolve("routes/Kühler.yaml")).hasContent("# cooling");
    assertThat(get(other)).isEqualTo("first");
    assertThat(permissions(file)).isEqualTo("rw-------");
    assertThat(permissions(other.resolve("data"))).isEqualTo("rwx------");
    assertThat(files(home)).noneMatch(name -> name.contains("snapshot-"));
  }

  @Test
  void theFilesThatSettingsAndRoutesNameAreRestored() throws IOException {
    List<String> named =
        List.of(
            "logins", "a.proto", "my schemas/b.proto", "tls/ca.pem", "tls/me.pem", "me.key", "acl");
    for (String name : named) {
      write(home, name, name);
    }
    write(home, "unnamed.pem", "");
    write(
        home,
        "application.properties",
        "mqtt_tls_client_logins=logins\nfolder=tls\ncamel.component.mqtt-server.acl-file=acl\n");
    write(
        home,
        "routes/meters.yaml",
        """
        - from:
            uri: mqtt-bridge:a?certificateFile={{folder}}/me.pem&keyFile={{key:me.key}}
            parameters:
              caFile: tls/ca.pem # the plant's own
            steps:
              - to: mapping:protobuf?schema=a.proto&messageType=A
              - to: {uri: "mapping:protobuf", parameters: {schema: "my schemas/b.proto"}}
              - to: mapping:protobuf?schema=missing\0.proto
        """);
    Files.write(home.resolve("routes/broken.yaml"), new byte[] {-1, 0, -3});

    succeed(home, "backup", file);
    succeed(other, "restore", file);

    assertThat(files(other)).containsAll(named).doesNotContain("unnamed.pem");
  }

  @Test
  void aHomeWithAStoreNeedsReplaceAndThenKeepsWhatWasReplaced() throws IOException {
    succeed(home, "backup", file);
    put(home, "second");
    write(home, "routes/later.yaml", "# later\n");
    write(home, "application.properties", "mqtt_port=broken\n");
    write(home, "data/iotdb/rows", "IoTDB's");

    assertThat(fail(home, "restore", file)).contains("has a store already", "--replace");
    assertThat(get(home)).isEqualTo("second");

    String printed = succeed(home, "restore", file, "--replace");
    Path aside = Path.of(printed.replaceAll("(?s).*replaced is in (.*)\\.\\s*", "$1"));
    assertThat(get(home)).isEqualTo("first");
    assertThat(home.resolve("routes/later.yaml")).doesNotExist();
    assertThat(home.resolve("application.properties")).hasContent("mqtt_acl_file=conf/acl");
    assertThat(home.resolve("data/iotdb/rows")).exists();
    assertThat(get(aside)).isEqualTo("second");
    assertThat(aside.resolve("routes/later.yaml")).hasContent("# later");
    assertThat(aside.resolve("application.properties")).hasContent("mqtt_port=broken");
  }

  @Test
  void neitherCommandRaisesTheFormatAndANewerHomeCanBeReplaced() throws IOException {
    write(home, "data/format-version", "1\n");
    succeed(home, "backup", file);
    assertThat(home.resolve("data/format-version")).hasContent("1");

    write(home, "data/format-version", "99\n");
    succeed(home, "restore", file, "--replace");
    assertThat(home.resolve("data/format-version")).hasContent("1");
  }

  @Test
  void aRestoreThatStopsHalfwayLetsNoServerStartUntilItIsRepeated() throws IOException {
    succeed(home, "backup", file);
    write(other, "conf", "a file where the backup has a folder");

    assertThat(fail(other, "restore", file)).contains("stopped halfway");
    assertThatThrownBy(() -> get(other)).isInstanceOf(SetupException.class);

    Files.delete(other.resolve("conf"));
    succeed(other, "restore", file, "--replace");
    assertThat(get(other)).isEqualTo("first");
  }

  @Test
  void everyDamageIsRefusedOrHarmless() throws IOException {
    succeed(home, "backup", file);
    assertThat(succeed(other, "restore", file, "--check")).contains("is whole");
    assertThat(other).doesNotExist();
    Path good = folder.resolve("good");
    succeed(good, "restore", file);
    byte[] whole = Files.readAllBytes(file);
    Random random = new Random(1);
    int refused = 0;
    for (int i = 0; i < 300; i++) {
      int at = random.nextInt(whole.length);
      byte[] damaged = Arrays.copyOf(whole, i % 10 == 0 ? at : whole.length);
      if (at < damaged.length) {
        damaged[at] ^= (byte) (1 << random.nextInt(8));
      }
      Path copy = Files.write(folder.resolve(i + ".zip"), damaged);
      Path unpacked = folder.resolve("unpacked" + i);
      try (BackupFile backup = new BackupFile(copy)) {
        backup.verify();
        if (i % 5 == 1) {
          backup.unpack(unpacked);
          assertThat(files(unpacked))
              .hasSize((int) files(good).count() - 1)
              .allMatch(name -> same(unpacked.resolve(name), good.resolve(name)));
        }
      } catch (SetupException e) {
        assertThat(e).hasMessageContaining("damaged");
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(200);
  }

  @Test
  void aDamagedBackupChangesNothingInTheHome() throws IOException {
    succeed(home, "backup", file);
    put(home, "second");
    byte[] bytes = Files.readAllBytes(file);
    bytes[bytes.length * 2 / 3] ^= 1;
    Files.write(file, bytes);
    List<String> before = files(home).toList();

    assertThat(fail(home, "restore", file, "--replace")).contains("is damaged");
    assertThat(fail(home, "restore", file, "--check")).contains("is damaged");
    assertThat(files(home)).containsExactlyInAnyOrderElementsOf(before);
    assertThat(get(home)).isEqualTo("second");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "backupFormat": \\d+ | "backupFormat": 99  | has backup format 99
          "dataFormat": \\d+   | "dataFormat": 99    | has data format 99
          "conf/acl"           | "../acl"            | outside the home
          "conf/acl"           | "conf/gone"         | conf/gone is missing
          "data/store/CURRENT" | "data/store/other"  | no whole store
          "store"              | "other"             | cannot be read
          """)
  void aNewerOrEditedBackupIsRefused(String pattern, String replacement, String cause)
      throws IOException {
    succeed(home, "backup", file);
    try (FileSystem zip = FileSystems.newFileSystem(file)) {
      Path manifest = zip.getPath(BackupManifest.ENTRY);
      Files.writeString(manifest, Files.readString(manifest).replaceAll(pattern, replacement));
    }

    assertThat(fail(other, "restore", file)).contains(cause);
    assertThat(other.resolve("data/store")).doesNotExist();
  }

  @Test
  void aBackupReplacesOnlyABackupAndNeverHoldsItself() throws IOException {
    Path inside = home.resolve("routes/backup.zip");
    succeed(home, "backup", inside);
    put(home, "second");
    assertThat(succeed(home, "backup", inside)).doesNotContain("  routes/backup.zip");
    succeed(other, "restore", inside);
    assertThat(get(other)).isEqualTo("second");

    assertThat(fail(home, "backup", home.resolve("conf/acl"))).contains("is not a backup");
    assertThat(home.resolve("conf/acl")).hasContent("topic read #");
    assertThat(fail(home, "backup", folder)).contains("is a folder");
    assertThat(fail(home, "backup", folder.resolve("no/b.zip"))).contains("does not exist");
    assertThat(fail(folder.resolve("new"), "backup", file)).contains("nothing to back up");
    assertThat(fail(other, "restore", file)).contains("There is no file");
    assertThat(fail(other, "restore", home.resolve("conf/acl"))).contains("is not a backup");
  }

  @Test
  void aSnapshotUnderWritesHasTheLogAndTheTablesOfOneMoment() throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    try (Store store = new Store(home.resolve("data"))) {
      Log log = store.log(Log.Name.JOURNAL);
      Runnable append =
          () -> {
            byte[] end = String.valueOf(log.end() + 1000).getBytes(UTF_8);
            log.append(new byte[1000], 1000, new Changes().put(store.table("test"), KEY, end));
          };
      append.run();
      CompletableFuture<Void> writer =
          CompletableFuture.runAsync(
              () -> {
                while (!done.get()) {
                  append.run();
                }
              });
      try {
        for (int i = 0; i < 5; i++) {
          long acknowledged = log.end();
          try (Snapshot snapshot = Snapshot.open(store.directory(), Snapshot.take(store));
              Store copy = new Store(snapshot.contents())) {
            long end = copy.log(Log.Name.JOURNAL).end();
            assertThat(end).isGreaterThanOrEqualTo(acknowledged);
            assertThat(copy.table("test").get(KEY)).hasValue(String.valueOf(end).getBytes(UTF_8));
          }
        }
      } finally {
        done.set(true);
        writer.join();
      }
    }
  }

  @Test
  void theSnapshotOfAKilledBackupIsDeletedButNotOneThatIsBeingRead() throws IOException {
    Path data = home.resolve("data");
    try (Store store = new Store(data)) {
      Path abandoned = data.resolve(Snapshot.take(store).folder());
      try (Snapshot read = Snapshot.open(data, Snapshot.take(store))) {
        Files.setLastModifiedTime(abandoned, FileTime.fromMillis(0));
        Files.setLastModifiedTime(read.contents().getParent(), FileTime.fromMillis(0));
        Snapshot.take(store);

        assertThat(abandoned).doesNotExist();
        assertThat(read.contents()).isNotEmptyDirectory();
      }
    }
  }

  private static void put(Path home, String value) {
    try (Store store = new Store(home.resolve("data"))) {
      store.write(new Changes().put(store.table("test"), KEY, value.getBytes(UTF_8)));
    }
  }

  private static String get(Path home) {
    try (Store store = new Store(home.resolve("data"))) {
      return new String(store.table("test").get(KEY).orElseThrow(), UTF_8);
    }
  }

  private static void write(Path home, String name, String text) throws IOException {
    Files.createDirectories(home.resolve(name).getParent());
    Files.writeString(home.resolve(name), text);
  }

  private static Stream<String> files(Path root) throws IOException {
    try (Stream<Path> all = Files.walk(root)) {
      return all.filter(Files::isRegularFile).map(f -> root.relativize(f) + "").toList().stream();
    }
  }

  private static boolean same(Path one, Path other) {
    try {
      return Files.mismatch(one, other) < 0;
    } catch (IOException e) {
      return false;
    }
  }

  private static String permissions(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }
}
