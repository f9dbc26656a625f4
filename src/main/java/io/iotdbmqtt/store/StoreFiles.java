package io.iotdbmqtt.store;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.apiguardian.api.API.Status.INTERNAL;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.TextFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apiguardian.api.API;

/**
 * The files of a store that is locked but not opened, for backup and restore. They may be of any
 * format version, and that version is not raised.
 */
@API(status = INTERNAL)
public final class StoreFiles implements AutoCloseable {
  static final String STORE = "store";
  private static final String VERSION = "format-version";
  private static final String KEY = "logins.key";

  /** What the RocksDB cannot be read without. */
  static final List<String> BESIDE_THE_STORE = List.of(VERSION, KEY);

  private final Path directory;
  private final FileChannel lock;

  /** Throws {@link Store.InUseException} if a server or a command has the store. */
  public StoreFiles(Path dataDirectory) throws IOException {
    directory = Files.createDirectories(dataDirectory).toRealPath();
    lock = FileChannel.open(directory.resolve("lock"), CREATE, WRITE);
    try {
      if (lock.tryLock() != null) {
        return;
      }
    } catch (OverlappingFileLockException inThisProcess) {
      // The same as in another process.
    }
    lock.close();
    throw new Store.InUseException(directory);
  }

  /** The highest format version that this release opens. */
  public static int newestFormat() {
    return DataDirectory.FORMAT_VERSION;
  }

  /** The format version of a folder that is laid out like {@code data/}. */
  public static int formatOf(Path data) {
    String version = TextFiles.read(data.resolve(VERSION)).strip();
    if (!version.matches("\\d{1,9}")) {
      throw new SetupException(
          "The home's data/format-version holds no number: it is damaged, or a restore did not"
              + " finish.");
    }
    return Integer.parseInt(version);
  }

  public Path directory() {
    return directory;
  }

  public boolean hasStore() {
    return Files.exists(directory.resolve(STORE));
  }

  /**
   * Moves the store into {@code aside}, if there is one. From here until {@link #finishRestore}, no
   * release starts on the home, so that none runs on half of a restore.
   */
  public void beginRestore(Path aside) throws IOException {
    Path version = directory.resolve(VERSION);
    if (hasStore()) {
      Files.createDirectories(aside);
      if (Files.exists(version)) {
        Files.copy(version, aside.resolve(VERSION));
      }
    }
    Path draft = directory.resolve(VERSION + ".new");
    Files.writeString(draft, "restoring\n", CREATE, TRUNCATE_EXISTING, WRITE, SYNC);
    Files.move(draft, version, ATOMIC_MOVE);
    move(directory, aside, STORE, KEY);
  }

  /** Moves the store in from a folder on the same disk that is laid out like {@code data/}. */
  public void finishRestore(Path unpacked) throws IOException {
    move(unpacked, directory, STORE, KEY, VERSION);
  }

  private static void move(Path from, Path to, String... names) throws IOException {
    for (String name : names) {
      if (Files.exists(from.resolve(name))) {
        Files.move(from.resolve(name), Files.createDirectories(to).resolve(name), ATOMIC_MOVE);
      }
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
