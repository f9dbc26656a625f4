package io.iotdbmqtt.broker.session;

/** What can wait in a {@link SessionQueue}. */
sealed interface QueueItem permits QueuedMessage, RetainedCursor {
  /** The one that put it there. Nothing is sent before that is on disk. */
  SessionStore.Commit commit();
}
