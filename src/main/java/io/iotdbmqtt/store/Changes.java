package io.iotdbmqtt.store;

import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/** Changes to tables that are committed together, in order. For one thread. */
@API(status = API.Status.INTERNAL)
public final class Changes {
  private final List<Step> steps = new ArrayList<>();
  private long bytes;

  @FunctionalInterface
  private interface Step {
    void addTo(WriteBatch batch, Database open) throws RocksDBException;
  }

  public Changes put(Table table, byte[] key, byte[] value) {
    return add(
        (batch, open) -> batch.put(table.familyIn(open), table.fullKey(key), value),
        key.length + value.length);
  }

  public Changes remove(Table table, byte[] key) {
    return add((batch, open) -> batch.delete(table.familyIn(open), table.fullKey(key)), key.length);
  }

  public Changes addAll(Changes later) {
    steps.addAll(later.steps);
    bytes += later.bytes;
    return this;
  }

  public boolean isEmpty() {
    return steps.isEmpty();
  }

  public long bytes() {
    return bytes;
  }

  void addTo(WriteBatch batch, Database open) throws RocksDBException {
    for (Step step : steps) {
      step.addTo(batch, open);
    }
  }

  private Changes add(Step step, int size) {
    steps.add(step);
    bytes += size;
    return this;
  }
}
