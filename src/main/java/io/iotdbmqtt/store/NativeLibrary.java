package io.iotdbmqtt.store;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import org.apache.commons.io.FileUtils;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/** Loads RocksDB's library and deletes the unpacked copy, which each kill would leave behind. */
final class NativeLibrary {
  private static final String PREFIX = "iotdb-mqtt-rocksdb-";

  /** Another process may have unpacked a newer copy, and be about to load it. */
  private static final Duration TIME_TO_LOAD = Duration.ofMinutes(1);

  private static boolean loaded;

  private NativeLibrary() {}

  /** The fallback is for machines that run no code from their temporary folder. */
  static synchronized void load(Path fallback) throws IOException {
    if (!loaded) {
      try {
        loadFrom(Files.createTempDirectory(PREFIX));
      } catch (IOException | UnsatisfiedLinkError e) {
        loadFrom(Files.createTempDirectory(fallback, PREFIX));
      }
      RocksDB.loadLibrary();
      loaded = true;
    }
  }

  private static void loadFrom(Path folder) throws IOException {
    try {
      NativeLibraryLoader.getInstance().loadLibrary(folder.toString());
    } finally {
      if (!FileUtils.deleteQuietly(folder.toFile())) {
        deleteEarlierCopies(folder.toFile().getParentFile());
      }
    }
  }

  /** Windows does not delete a library that is loaded, so a later start has to. */
  private static void deleteEarlierCopies(File parent) {
    long before = System.currentTimeMillis() - TIME_TO_LOAD.toMillis();
    File[] copies =
        parent.listFiles(file -> file.getName().startsWith(PREFIX) && file.lastModified() < before);
    if (copies != null) {
      Arrays.stream(copies).forEach(FileUtils::deleteQuietly);
    }
  }
}
