package io.iotdbmqtt.store;

import static java.nio.file.StandardOpenOption.WRITE;
import static org.apiguardian.api.API.Status.INTERNAL;

import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.apache.commons.io.FileUtils;
import org.apiguardian.api.API;
import org.rocksdb.Checkpoint;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A copy of the store at one moment, in a folder of {@code data/}, for a backup to read at its own
 * pace. The large files are hard links, so it is quick and takes little space. Whoever has the
 * store takes it; the backup command, which may be another process, opens it and closes it.
 */
@API(status = INTERNAL)
public final class Snapshot implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Snapshot.class);
  private static final String PREFIX = "snapshot-";
  private static final String LOCK = "lock";
  private static final String CONTENTS = "data";

  /** A snapshot has no lock between being taken and being opened. */
  private static final Duration TIME_TO_OPEN = Duration.ofMinutes(1);

  private final Path folder;
  private final FileChannel lock;

  /** The name of a snapshot's folder in {@code data/}. */
  @API(status = INTERNAL)
  public record Taken(String folder) {}

  @FunctionalInterface
  private interface StoreCopy {
    void writeTo(Path target) throws IOException;
  }

  private Snapshot(Path folder, FileChannel lock) {
    this.folder = folder;
    this.lock = lock;
  }

  /** Of an open store, by a RocksDB checkpoint. Writes go on meanwhile. */
  public static Taken take(Store store) {
    return take(
        store.directory(),
        target ->
            store.access(
                open -> {
                  try (Checkpoint checkpoint = Checkpoint.create(open.rocks)) {
                    checkpoint.createCheckpoint(target.toString());
                    return true;
                  }
                }));
  }

  /** Of a store that nobody has open. It is not opened, so its format version stays. */
  public static Taken take(StoreFiles files) {
    return take(files.directory(), target -> copyClosedStore(files.directory(), target));
  }

  private static Taken take(Path data, StoreCopy storeCopy) {
    deleteAbandoned(data);
    Path folder = null;
    try {
      folder = Files.createTempDirectory(data, PREFIX);
      Path contents = Files.createDirectory(folder.resolve(CONTENTS));
      storeCopy.writeTo(contents.resolve(StoreFiles.STORE));
      for (String name : StoreFiles.BESIDE_THE_STORE) {
        if (Files.exists(data.resolve(name))) {
          Files.copy(data.resolve(name), contents.resolve(name));
        }
      }
      Files.createFile(folder.resolve(LOCK));
      return new Taken(folder.getFileName().toString());
    } catch (IOException | StoreException e) {
      if (folder != null) {
        FileUtils.deleteQuietly(folder.toFile());
      }
      throw new SetupException("Cannot take a snapshot in " + data + ": " + Text.cause(e), e);
    }
  }

  private static void copyClosedStore(Path data, Path target) throws IOException {
    Files.createDirectory(target);
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(data.resolve(StoreFiles.STORE), Files::isRegularFile)) {
      for (Path file : files) {
        Path copy = target.resolve(file.getFileName());
        // RocksDB never changes a table or a blob file, but may append to the others.
        if (!file.toString().matches("(?s).*\\.(sst|blob)") || !link(copy, file)) {
          Files.copy(file, copy);
        }
      }
    }
  }

  private static boolean link(Path link, Path file) throws IOException {
    try {
      Files.createLink(link, file);
      return true;
    } catch (UnsupportedOperationException | FileSystemException noHardLinks) {
      return false;
    }
  }

  /** The snapshot stays until it is closed, or until this process ends. */
  public static Snapshot open(Path data, Taken taken) throws IOException {
    if (!taken.folder().matches(PREFIX + "\\w+")) {
      throw new SetupException(Text.printable(taken.folder()) + " is no snapshot.");
    }
    Path folder = data.resolve(taken.folder());
    FileChannel lock = FileChannel.open(folder.resolve(LOCK), WRITE);
    try {
      lock.lock();
      return new Snapshot(folder, lock);
    } catch (IOException e) {
      lock.close();
      throw e;
    }
  }

  /** A folder that is laid out like {@code data/}. */
  public Path contents() {
    return folder.resolve(CONTENTS);
  }

  /** Deletes what killed backups have left, since their links keep deleted files on the disk. */
  static void deleteAbandoned(Path data) {
    try (DirectoryStream<Path> folders = Files.newDirectoryStream(data, PREFIX + "[0-9]*")) {
      for (Path folder : folders) {
        Instant changed = Files.getLastModifiedTime(folder).toInstant();
        if (changed.plus(TIME_TO_OPEN).isBefore(Instant.now()) && !isOpen(folder)) {
          FileUtils.deleteDirectory(folder.toFile());
        }
      }
    } catch (IOException e) {
      LOG.warn("Cannot delete an old snapshot in {}: {}", data, e.toString());
    }
  }

  private static boolean isOpen(Path folder) throws IOException {
    try (FileChannel lock = FileChannel.open(folder.resolve(LOCK), WRITE)) {
      return lock.tryLock() == null;
    } catch (OverlappingFileLockException inThisProcess) {
      return true;
    } catch (NoSuchFileException neverFinished) {
      return false;
    }
  }

  /** Deletes the snapshot. A second call does nothing. */
  @Override
  public synchronized void close() throws IOException {
    lock.close();
    FileUtils.deleteDirectory(folder.toFile());
  }
}
