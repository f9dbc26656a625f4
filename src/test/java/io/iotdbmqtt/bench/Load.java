package io.iotdbmqtt.bench;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.Histogram;

/** Many connections to one loopback port, driven by the calling thread. Every run has an end. */
final class Load implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(3);

  /** Each run writes later times than the one before, so that its rows can be counted alone. */
  private static long nextFreeTime = 1_700_000_000_000L;

  private final Selector selector = Selector.open();
  private final List<Sender> senders = new ArrayList<>();
  private final Payloads payloads;
  private final int devicesEach;
  private final ByteBuffer payload;
  private final Histogram ackMicros = new Histogram(3);
  private long firstTime;
  private long sent;
  private long acknowledged;
  private Sender lastSender;

  /**
   * The rows of a run start at {@code firstTime}; the last went to the device at the time given.
   */
  record Sent(
      Payloads payloads, long rows, int devices, long firstTime, int lastDevice, long lastTime) {}

  /** Returns once all are connected. Each client sends for its devices in turn. */
  Load(int port, Payloads payloads, int clients, int window, int devices) throws IOException {
    this.payloads = payloads;
    devicesEach = devices / clients;
    payload = ByteBuffer.allocate(payloads.maxBytes());
    for (int number = 0; number < clients; number++) {
      senders.add(new Sender(selector, port, number, window, payloads));
    }
    pumpUntil(() -> senders.stream().allMatch(Sender::isAccepted), () -> false);
  }

  /** Keeps every window full until the time or the count is reached, then awaits the acks. */
  Sent flood(Duration time, long maxMessages) throws IOException {
    begin();
    long end = System.nanoTime() + time.toNanos();
    BooleanSupplier more = () -> sent < maxMessages && System.nanoTime() < end;
    for (Sender sender : senders) {
      fill(sender, more);
    }
    while (more.getAsBoolean()) {
      pump(more);
    }
    return finish();
  }

  /**
   * Sends at a steady rate, from the clients in turn. A late message counts from when it was due.
   */
  Sent pace(int perSecond, Duration time) throws IOException {
    begin();
    long start = System.nanoTime();
    long total = perSecond * time.toSeconds();
    long giveUp = start + time.plus(TIMEOUT).toNanos();
    while (sent < total && System.nanoTime() < giveUp) {
      long due = start + sent * 1_000_000_000L / perSecond;
      Sender sender = senders.get((int) (sent % senders.size()));
      long now = System.nanoTime();
      if (due <= now && sender.hasWindow()) {
        publish(sender, now - due > 2_000_000 ? due : now);
        sender.flush();
      } else {
        pump(() -> false);
      }
    }
    return finish();
  }

  Histogram ackMicros() {
    return ackMicros;
  }

  private void begin() {
    firstTime = nextFreeTime;
    sent = 0;
    acknowledged = 0;
    ackMicros.reset();
  }

  private Sent finish() throws IOException {
    pumpUntil(() -> acknowledged == sent, () -> false);
    long longest = senders.stream().mapToLong(Sender::sent).max().orElseThrow();
    nextFreeTime = timeOf(longest + devicesEach);
    long last = lastSender.sent() - 1;
    return new Sent(
        payloads,
        sent * payloads.rows(),
        devicesEach * senders.size(),
        firstTime,
        deviceOf(lastSender, last),
        timeOf(last));
  }

  private void pumpUntil(BooleanSupplier done, BooleanSupplier more) throws IOException {
    long giveUp = System.nanoTime() + TIMEOUT.toNanos();
    while (!done.getAsBoolean()) {
      if (System.nanoTime() > giveUp) {
        throw new IOException("The server stopped answering");
      }
      pump(more);
    }
  }

  private void pump(BooleanSupplier more) throws IOException {
    selector.select(1);
    for (SelectionKey key : selector.selectedKeys()) {
      Sender sender = (Sender) key.attachment();
      sender.receive(this::noteAck);
      fill(sender, more);
    }
    selector.selectedKeys().clear();
  }

  private void noteAck(long nanos) {
    acknowledged++;
    ackMicros.recordValue(nanos / 1000);
  }

  private void fill(Sender sender, BooleanSupplier more) throws IOException {
    if (sender.hasWindow() && more.getAsBoolean()) {
      long now = System.nanoTime();
      while (sender.hasWindow()) {
        publish(sender, now);
      }
    }
    sender.flush();
  }

  private void publish(Sender sender, long nanos) {
    payloads.write(payload.clear(), deviceOf(sender, sender.sent()), timeOf(sender.sent()));
    sender.publish(payload.flip(), nanos);
    lastSender = sender;
    sent++;
  }

  private int deviceOf(Sender sender, long message) {
    return sender.number * devicesEach + (int) (message % devicesEach);
  }

  private long timeOf(long message) {
    return firstTime + message / devicesEach * payloads.rows();
  }

  @Override
  public void close() throws IOException {
    for (Sender sender : senders) {
      sender.close();
    }
    selector.close();
  }
}
