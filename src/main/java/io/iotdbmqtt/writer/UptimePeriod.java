package io.iotdbmqtt.writer;

import io.iotdbmqtt.iotdb.IoTDB;

/**
 * A time in which IoTDB cannot have lost what it accepted: no node and none of the writer's
 * connections was lost. It begins with a redo of the whole log.
 */
final class UptimePeriod {
  private final IoTDB iotdb;
  private final long epoch;
  private volatile boolean broken;
  private volatile boolean redone;

  UptimePeriod(IoTDB iotdb, long epoch) {
    this.iotdb = iotdb;
    this.epoch = epoch;
  }

  /** As far as is known, which may be a heartbeat behind. */
  boolean lasts() {
    return !broken && iotdb.epoch() == epoch;
  }

  /** As {@link #lasts}, after asking the nodes. */
  boolean isConfirmed() {
    return lasts() && iotdb.confirmedEpoch() == epoch && !broken;
  }

  void breakOff() {
    broken = true;
  }

  /** Whether IoTDB has been given all that the redo log holds. */
  boolean isRedone() {
    return redone;
  }

  void markRedone() {
    redone = true;
  }
}
