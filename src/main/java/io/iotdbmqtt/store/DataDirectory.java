package io.iotdbmqtt.store;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.iotdbmqtt.support.Permissions;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.TextFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code data/}: private to its owner, used by one process, and of a format that we can read. */
final class DataDirectory implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DataDirectory.class);

  /** Version 2 adds queues to the store. What version 1 wrote is read as it is. */
  static final int FORMAT_VERSION = 2;

  /** Closing any channel to a file drops the process's lock on it, so we never open a second. */
  private static final Set<Path> OPEN_HERE = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final FileChannel lock;

  private DataDirectory(Path path, FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  static DataDirectory open(Path wanted) {
    try {
      Files.createDirectories(wanted);
      Path path = wanted.toRealPath();
      int version = readVersion(path);
      makePrivate(path);
      DataDirectory locked = new DataDirectory(path, lock(path));
      if (version < FORMAT_VERSION) {
        locked.writeVersion();
      }
      return locked;
    } catch (IOException e) {
      throw new SetupException("Cannot use " + wanted + " for data: " + e, e);
    }
  }

  Path path() {
    return path;
  }

  /** Also one that exists already, such as a mounted volume. It holds the key of the logins. */
  private static void makePrivate(Path path) {
    try {
      Permissions.restrictToOwner(path);
    } catch (IOException e) {
      LOG.warn(
          "Other users of this machine may be able to read {}, which holds passwords. Make this"
              + " process's user its owner, or close it to others yourself. ({})",
          path,
          e.toString());
    }
  }

  private static FileChannel lock(Path path) throws IOException {
    if (!OPEN_HERE.add(path)) {
      throw new Store.InUseException(path);
    }
    try {
      FileChannel channel = FileChannel.open(path.resolve("lock"), CREATE, WRITE);
      if (channel.tryLock() == null) {
        channel.close();
        throw new Store.InUseException(path);
      }
      return channel;
    } catch (IOException | RuntimeException e) {
      OPEN_HERE.remove(path);
      throw e;
    }
  }

  /** Before the store is opened, so that no older release opens a store that has been changed. */
  private void writeVersion() throws IOException {
    try {
      Path draft = path.resolve("format-version.new");
      Files.writeString(draft, FORMAT_VERSION + "\n", CREATE, TRUNCATE_EXISTING, WRITE, SYNC);
      Files.move(draft, path.resolve("format-version"), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  /** Zero for a new folder. */
  private static int readVersion(Path path) throws IOException {
    Path file = path.resolve("format-version");
    if (!Files.exists(file)) {
      return 0;
    }
    String version = TextFiles.read(file).strip();
    if (version.equals("restoring")) {
      throw new SetupException(
          "A restore of "
              + path
              + " did not finish. Run 'iotdb-mqtt restore FILE --replace' again.");
    }
    if (!version.matches("\\d{1,9}")) {
      throw new SetupException(file + " is damaged: it should hold one number.");
    }
    if (Integer.parseInt(version) > FORMAT_VERSION) {
      throw new SetupException(
          "%s has format version %s, and this release reads up to %s. Use a newer iotdb-mqtt."
              .formatted(path, version, FORMAT_VERSION));
    }
    return Integer.parseInt(version);
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      OPEN_HERE.remove(path);
    }
  }
}
