package io.iotdbmqtt.broker;

/** How far a connection has come. It only moves forward. */
enum ConnectionPhase {
  AWAITING_CONNECT,
  LOGGING_IN,
  OPEN,
  /** The last replies wait for the disk. */
  ENDING,
  ENDED;

  boolean isOver() {
    return this == ENDING || this == ENDED;
  }
}
