package io.iotdbmqtt.broker.session;

import org.jspecify.annotations.Nullable;

/**
 * What one session's queue holds in memory and on disk. Each message is added here when it enters
 * the queue, and removed when it leaves. Guarded by the {@link SessionStore}.
 */
final class QueueUsage {
  private final MqttSession session;
  private final SessionStore store;
  private final QueueMemory memory;
  private long bytes;

  /** A large message that the connection is writing, and so keeps in memory whatever we drop. */
  private @Nullable SharedMessage writing;

  private long writingSinceMillis;

  QueueUsage(MqttSession session, SessionStore store, QueueMemory memory) {
    this.session = session;
    this.store = store;
    this.memory = memory;
  }

  long bytes() {
    return bytes;
  }

  long heldBytes() {
    return Math.max(bytes, writing == null ? 0 : writing.size);
  }

  /** The entry has its sequence by now. */
  void add(QueuedMessage entry) {
    if (entry.qos > 0) {
      store.addQueued(session, entry);
    }
    restore(entry);
  }

  void restore(QueuedMessage entry) {
    bytes += QueueMemory.ENTRY_BYTES + entry.shared.size;
    memory.hold(entry.shared);
  }

  void remove(QueuedMessage entry) {
    bytes -= QueueMemory.ENTRY_BYTES + entry.shared.size;
    memory.release(entry.shared);
    if (entry.qos > 0) {
      store.removeQueued(session, entry);
    }
  }

  void beginWriting(SharedMessage shared) {
    writing = shared;
    writingSinceMillis = System.currentTimeMillis();
    memory.hold(shared);
  }

  void endWriting() {
    if (writing != null) {
      memory.release(writing);
      writing = null;
    }
  }

  boolean isWriting(SharedMessage shared) {
    return shared == writing;
  }

  /** Zero if no large message is being written. */
  long writingMillis(long now) {
    return writing == null ? 0 : now - writingSinceMillis;
  }
}
