package io.iotdbmqtt.message;

import org.apiguardian.api.API;

/**
 * Keeps a journalled message from being released while a writer has rows of it. Any thread may call
 * it.
 */
@API(status = API.Status.INTERNAL)
public interface WriteTracker {
  /** The message's place in the journal. */
  long messageNumber();

  /**
   * Whether the exchange may complete before its rows are written. That is so when no step and no
   * error handler of the route could tell, and it spares the memory of a waiting exchange.
   */
  boolean mayCompleteEarly();

  /**
   * A writer takes rows that need so much memory. If the answer is true, it must call {@link
   * #writeEnded} once. It is false if the message has been released already, as after a wireTap.
   */
  boolean writeBegan(long bytes);

  void writeEnded(long bytes);
}
