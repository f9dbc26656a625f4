package io.iotdbmqtt.store;

import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Threads;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteBatch;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The durable state of one home: {@link Log}s and {@link Table}s that share one write-ahead file,
 * so that one fsync commits to several at once. Any thread may call it, and calls block on the
 * disk. A failed call throws {@link StoreException}; the next write then opens the database anew.
 */
@API(status = API.Status.INTERNAL)
public final class Store implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Store.class);
  private static final long MAX_RESERVE = 256L << 20;

  private final DataDirectory directory;
  private final File volume;
  private final long reserve;
  private final ReadWriteLock inUse = new ReentrantReadWriteLock();
  private final Map<Log.Name, Log> logs = new EnumMap<>(Log.Name.class);

  /** Holds at most one task for each log, and one for the queues. */
  private final ExecutorService cleaner = Executors.newSingleThreadExecutor(Threads.named("store"));

  private @Nullable Database database;
  private @Nullable StoredQueues queues;
  private volatile boolean broken;
  private boolean closed;
  private volatile @Nullable String damage;

  /** Another process has the home. */
  public static final class InUseException extends SetupException {
    private static final long serialVersionUID = 1L;

    InUseException(Path path) {
      super("Another iotdb-mqtt is using " + path + ". Stop it, or choose another --home.");
    }
  }

  @FunctionalInterface
  interface Access<T> {
    T apply(Database database) throws RocksDBException;
  }

  @FunctionalInterface
  interface Writes {
    void addTo(WriteBatch batch, Database database) throws RocksDBException;
  }

  public Store(Path dataDirectory) {
    directory = DataDirectory.open(dataDirectory);
    volume = directory.path().toFile();
    reserve = Math.min(MAX_RESERVE, volume.getTotalSpace() / 4);
    try {
      Snapshot.deleteAbandoned(directory());
      NativeLibrary.load(directory());
      database = openDatabase();
    } catch (RocksDBException | IOException | LinkageError e) {
      directory.close();
      throw new SetupException("Cannot open the store in " + directory() + ": " + e, e);
    }
  }

  public static Store of(CamelContext context) {
    if (DryRun.is(context)) {
      throw new IllegalStateException("A dry run must not open the store");
    }
    return Parts.get(context, Store.class, () -> new Store(Settings.of(context).dataDirectory()));
  }

  /**
   * For a dry run, that of the server beside it, if there is one. The caller must then not write.
   */
  public static @Nullable Store toRead(CamelContext context) {
    return DryRun.is(context)
        ? DryRun.live(context).flatMap(live -> Parts.find(live, Store.class)).orElse(null)
        : of(context);
  }

  public Path directory() {
    return directory.path();
  }

  public synchronized Log log(Log.Name name) {
    return logs.computeIfAbsent(name, unused -> new Log(this, name));
  }

  /** The name is part of the stored format. */
  public Table table(String name) {
    return new Table(this, name, open -> open.tableFamily);
  }

  /** The queues of messages that wait outside the journal. */
  public synchronized StoredQueues queues() {
    if (queues == null) {
      queues = new StoredQueues(this);
    }
    return queues;
  }

  /** Applies all the changes or none, and returns once they are on disk. */
  public void write(Changes changes) {
    commit(changes::addTo, true);
  }

  /** As {@link #write}, with no fsync: it outlives a killed process, but not a power cut. */
  public void writeUnsynced(Changes changes) {
    commit(changes::addTo, false);
  }

  /** True when only the reserve is left, which is for working off what was acknowledged. */
  public boolean isDiskNearlyFull() {
    return volume.getUsableSpace() < reserve;
  }

  /** What was found damaged when the store was opened. */
  public Optional<String> damage() {
    return Optional.ofNullable(damage);
  }

  void commit(Writes writes, boolean sync) {
    if (broken) {
      reopen();
    }
    access(
        open -> {
          try (WriteBatch batch = new WriteBatch()) {
            writes.addTo(batch, open);
            open.rocks.write(open.writeOptions, batch);
            // Apart from the write, so that other threads' writes do not queue behind the fsync.
            if (sync) {
              open.rocks.syncWal();
            }
            return true;
          } catch (RocksDBException e) {
            broken = true;
            throw e;
          }
        });
  }

  <T> T access(Access<T> access) {
    inUse.readLock().lock();
    try {
      if (database == null) {
        throw new StoreException("The store in " + directory() + " is not open", null);
      }
      return access.apply(database);
    } catch (RocksDBException e) {
      throw failed(e);
    } finally {
      inUse.readLock().unlock();
    }
  }

  synchronized void inBackground(Runnable task) {
    if (!cleaner.isShutdown()) {
      cleaner.execute(task);
    }
  }

  static boolean isDamage(RocksDBException e) {
    return e.getStatus() != null && e.getStatus().getCode() == Status.Code.Corruption;
  }

  private Database openDatabase() throws RocksDBException, IOException {
    Path path = directory().resolve("store");
    try {
      return new Database(path, WALRecoveryMode.TolerateCorruptedTailRecords);
    } catch (RocksDBException e) {
      if (!isDamage(e)) {
        throw e;
      }
      Path copies = keepWriteAheadFiles(path);
      Database salvaged = new Database(path, WALRecoveryMode.SkipAnyCorruptedRecords);
      damage =
          "The journal was damaged (%s), and messages may be lost. The rest was read, and the damaged files are kept in %s"
              .formatted(e.getMessage(), copies);
      LOG.error("{}", damage);
      return salvaged;
    }
  }

  private Path keepWriteAheadFiles(Path path) throws IOException {
    Path copies = Files.createTempDirectory(directory(), "damaged-");
    try (DirectoryStream<Path> files = Files.newDirectoryStream(path, "*.log")) {
      for (Path file : files) {
        Files.copy(file, copies.resolve(file.getFileName()));
      }
    }
    return copies;
  }

  private void reopen() {
    inUse.writeLock().lock();
    try {
      if (broken && !closed) {
        closeDatabase();
        database = openDatabase();
        broken = false;
      }
    } catch (RocksDBException | IOException e) {
      throw failed(e);
    } finally {
      inUse.writeLock().unlock();
    }
  }

  private StoreException failed(Exception e) {
    return new StoreException("The store in " + directory() + " failed: " + e.getMessage(), e);
  }

  private void closeDatabase() {
    if (database != null) {
      database.close();
      database = null;
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      cleaner.shutdownNow();
    }
    inUse.writeLock().lock();
    try {
      if (!closed) {
        closed = true;
        closeDatabase();
        directory.close();
      }
    } finally {
      inUse.writeLock().unlock();
    }
  }
}
