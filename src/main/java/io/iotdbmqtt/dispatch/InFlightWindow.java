package io.iotdbmqtt.dispatch;

import com.google.common.primitives.Ints;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the messages in memory. Healthy lanes, isolated lanes and flooding clients each have a
 * share, so none of them can use up the room of the others. For the dispatcher's thread.
 */
final class InFlightWindow {
  /**
   * The collector copies every exchange that is in flight, so more would cost more than it gains.
   */
  private static final int EXCHANGES = 4096;

  /** Messages whose exchange completes early are much smaller. */
  private static final int LEAST_WITHOUT_EXCHANGE = 8192;

  private static final int MOST_WITHOUT_EXCHANGE = 65_536;
  private static final long BYTES = 16L << 20;

  /** More would not fit the survivor space of the default heap, and cause full collections. */
  private static final long HEALTHY_BYTES = 10L << 20;

  /** What a lane keeps, however much stuck lanes hold. */
  private static final int RESERVED_EXCHANGES = 64;

  private static final long RESERVED_BYTES = 64 << 10;

  final Share healthy = new Share();
  final Share flooding = new Share();
  final Share isolated = new Share();
  private final IntSupplier demand;

  /** Messages in flight, and the memory that they and their rows take. */
  static final class Share {
    private final AtomicLong rowBytes = new AtomicLong();
    private int messages;
    private int exchanges;
    private long messageBytes;

    /** Any thread may call it. */
    void addRows(long bytes) {
      rowBytes.addAndGet(bytes);
    }

    private long bytes() {
      return messageBytes + rowBytes.get();
    }
  }

  InFlightWindow(IntSupplier demand) {
    this.demand = demand;
  }

  /** For a healthy lane. */
  boolean hasRoom(Share share, boolean endsEarly) {
    int wanted =
        Ints.constrainToRange(demand.getAsInt(), LEAST_WITHOUT_EXCHANGE, MOST_WITHOUT_EXCHANGE);
    long bytes = Math.max(BYTES / 8, HEALTHY_BYTES - isolated.messageBytes / 4);
    bytes = bytes * Math.max(LEAST_WITHOUT_EXCHANGE, wanted / 2) / LEAST_WITHOUT_EXCHANGE;
    int divisor = share == flooding ? 2 : 1;
    return share.messages < wanted / divisor
        && share.bytes() < bytes / divisor
        && (endsEarly
            || share.exchanges
                < Math.max(RESERVED_EXCHANGES, EXCHANGES - isolated.exchanges / 2) / divisor);
  }

  /** An isolated lane may take as much as is still free, so that some always is. */
  boolean hasRoomIn(Lane lane) {
    long bytes = isolated.bytes();
    return lane.inFlight < Math.max(RESERVED_EXCHANGES, EXCHANGES * 3 / 2 - isolated.messages)
        && lane.inFlightBytes < Math.max(RESERVED_BYTES, BYTES - bytes)
        && bytes < 3 * BYTES;
  }

  void enter(DispatchedMessage message) {
    count(message, 1);
  }

  void leave(DispatchedMessage message) {
    count(message, -1);
    message.inFlight = false;
  }

  /** Counts a message whose lane has been isolated against the isolated share. */
  void isolate(DispatchedMessage message) {
    countIn(message.countedIn, message, -1);
    message.countedIn = isolated;
    countIn(isolated, message, 1);
  }

  int size() {
    return healthy.messages + flooding.messages + isolated.messages;
  }

  private static void count(DispatchedMessage message, int sign) {
    DispatchedMessage.Pass pass = message.pass();
    if (sign > 0) {
      message.countedIn = pass.share();
    }
    countIn(message.countedIn, message, sign);
    pass.lane().inFlight += sign;
    pass.lane().inFlightBytes += (long) sign * message.size();
  }

  private static void countIn(@Nullable Share share, DispatchedMessage message, int sign) {
    Objects.requireNonNull(share).messages += sign;
    share.exchanges += message.pass().endsEarly() ? 0 : sign;
    share.messageBytes += (long) sign * message.size();
  }
}
