package io.iotdbmqtt.karaf;

import org.rocksdb.Env;
import org.rocksdb.Priority;

/** RocksDB's native thread pools, which outlive its databases and would outlive the bundle. */
final class RocksDbThreads {
  private RocksDbThreads() {}

  /** Safe for other bundles, because each of ours has a copy of the library to itself. */
  static void end() {
    Env.getDefault().setBackgroundThreads(0, Priority.LOW).setBackgroundThreads(0, Priority.HIGH);
  }
}
