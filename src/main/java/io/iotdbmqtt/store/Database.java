package io.iotdbmqtt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteOptions;

/** One opening of the RocksDB, with its tuning and the native objects that must be freed. */
final class Database implements AutoCloseable {
  private static final long MB = 1 << 20;

  private final DBOptions options;
  private final ColumnFamilyOptions tableOptions =
      new ColumnFamilyOptions()
          .setWriteBufferSize(8 * MB)
          .setCompressionType(CompressionType.LZ4_COMPRESSION);

  /**
   * A log's entries go to blob files, which compaction never reads: a long backlog is written once,
   * and damage to an entry costs that entry alone.
   */
  private final ColumnFamilyOptions logOptions =
      new ColumnFamilyOptions()
          .setWriteBufferSize(16 * MB)
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setEnableBlobFiles(true)
          .setMinBlobSize(Integer.BYTES + 1);

  /** Chunks go in any order, so here the few that stay long are copied out of old blob files. */
  private final ColumnFamilyOptions queueOptions =
      new ColumnFamilyOptions()
          .setWriteBufferSize(16 * MB)
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setEnableBlobFiles(true)
          .setMinBlobSize(Integer.BYTES + 1)
          .setEnableBlobGarbageCollection(true);

  private final List<ColumnFamilyHandle> handles = new ArrayList<>();
  private final Map<Log.Name, ColumnFamilyHandle> logs = new EnumMap<>(Log.Name.class);
  final WriteOptions writeOptions = new WriteOptions();
  final RocksDB rocks;
  final ColumnFamilyHandle tableFamily;
  final ColumnFamilyHandle queueFamily;

  Database(Path path, WALRecoveryMode recovery) throws RocksDBException {
    options =
        new DBOptions()
            .setCreateIfMissing(true)
            .setCreateMissingColumnFamilies(true)
            .setWalRecoveryMode(recovery)
            .setMaxTotalWalSize(64 * MB)
            .setAllowFAllocate(false)
            .setMaxOpenFiles(256)
            .setEnableWriteThreadAdaptiveYield(false)
            .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
            .setStatsDumpPeriodSec(0)
            .setMaxLogFileSize(MB)
            .setKeepLogFileNum(3)
            .setMaxManifestFileSize(8 * MB);
    List<ColumnFamilyDescriptor> families = new ArrayList<>();
    families.add(new ColumnFamilyDescriptor(RocksDB.DEFAULT_COLUMN_FAMILY, tableOptions));
    for (Log.Name name : Log.Name.values()) {
      byte[] family = name.name().toLowerCase(Locale.ROOT).getBytes(UTF_8);
      families.add(new ColumnFamilyDescriptor(family, logOptions));
    }
    families.add(new ColumnFamilyDescriptor("queues".getBytes(UTF_8), queueOptions));
    try {
      rocks = RocksDB.open(options, path.toString(), families, handles);
    } catch (RocksDBException e) {
      freeOptions();
      throw e;
    }
    for (Log.Name name : Log.Name.values()) {
      logs.put(name, handles.get(name.ordinal() + 1));
    }
    tableFamily = handles.get(0);
    queueFamily = handles.get(handles.size() - 1);
  }

  ColumnFamilyHandle family(Log.Name name) {
    return Objects.requireNonNull(logs.get(name));
  }

  @Override
  public void close() {
    handles.forEach(ColumnFamilyHandle::close);
    rocks.close();
    freeOptions();
  }

  private void freeOptions() {
    writeOptions.close();
    logOptions.close();
    queueOptions.close();
    tableOptions.close();
    options.close();
  }
}
