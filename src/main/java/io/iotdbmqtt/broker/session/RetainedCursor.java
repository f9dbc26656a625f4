package io.iotdbmqtt.broker.session;

/**
 * Stands in a queue for the retained messages that a new subscription has yet to get. They are
 * fetched as the client takes them, so their number is not limited by the queue. One that is
 * replaced meanwhile is passed over, since its successor is in the queue behind this.
 */
final class RetainedCursor implements QueueItem {
  final Subscription subscription;

  /** That of the newest retained message at the time of the SUBSCRIBE. */
  final long newestSerial;

  /** Its own place in the queue's sequence. Those of its messages are kept free just below. */
  final long sequence;

  private final SessionStore.Commit commit;
  long nextSequence;

  /** Messages come in the order of their topics. Empty at first. */
  String lastTopic = "";

  RetainedCursor(
      Subscription subscription,
      long newestSerial,
      long nextSequence,
      long sequence,
      SessionStore.Commit commit) {
    this.subscription = subscription;
    this.newestSerial = newestSerial;
    this.nextSequence = nextSequence;
    this.sequence = sequence;
    this.commit = commit;
  }

  @Override
  public SessionStore.Commit commit() {
    return commit;
  }
}
