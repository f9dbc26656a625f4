package io.iotdbmqtt.settings;

import com.google.common.primitives.Ints;
import org.apiguardian.api.API;

/** Settings of the writers' speed. */
@API(status = API.Status.INTERNAL)
public final class WriterSettings {
  private static final int CORES_A_THREAD = 2;
  private static final int MOST_BY_DEFAULT = 4;

  /** Zero lets the number of cores decide. */
  public static final Setting<Integer> THREADS = Setting.number("iotdb_writer_threads", 0, 0, 64);

  private WriterSettings() {}

  public static int threads(Settings settings) {
    int byCores = Runtime.getRuntime().availableProcessors() / CORES_A_THREAD;
    int stated = settings.get(THREADS);
    return stated > 0 ? stated : Ints.constrainToRange(byCores, 1, MOST_BY_DEFAULT);
  }
}
