package io.iotdbmqtt.backup;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * The first entry of a backup. It lists the others, so that a missing one is noticed. The field
 * names are part of the stored format.
 *
 * @param backupFormat the version of the backup's own layout
 * @param dataFormat the version in {@code data/format-version}
 * @param created a time in ISO 8601
 * @param store the entries of the store, which are restored as a whole
 * @param configuration the entries of settings, routes and jars
 */
record BackupManifest(
    int backupFormat,
    int dataFormat,
    String created,
    List<String> store,
    List<String> configuration) {
  static final String ENTRY = "iotdb-mqtt-backup.json";
  static final int BACKUP_FORMAT = 1;

  BackupManifest {
    Objects.requireNonNull(created, "created is missing");
    store = List.copyOf(store);
    configuration = List.copyOf(configuration);
  }

  List<String> entries() {
    return Stream.concat(store.stream(), configuration.stream()).toList();
  }
}
