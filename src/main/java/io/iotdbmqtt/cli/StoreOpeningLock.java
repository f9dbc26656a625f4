package io.iotdbmqtt.cli;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Lets processes open a home's store one at a time. A command holds it for as long as it has the
 * store, and {@code run} while it takes the store. So a server that starts while a script polls
 * {@code status} waits a moment, instead of being refused as a second server.
 */
final class StoreOpeningLock implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final @Nullable FileChannel file;

  private StoreOpeningLock(@Nullable FileChannel file) {
    this.file = file;
  }

  /** Whether a server has ever run on the home. */
  static boolean hasStore(Path data) {
    return Files.isDirectory(data.resolve("store"));
  }

  static StoreOpeningLock acquire(Path data) throws IOException, InterruptedException {
    if (!hasStore(data)) {
      return new StoreOpeningLock(null);
    }
    FileChannel file;
    try {
      // The name is that which a running command of any release locks.
      file = FileChannel.open(data.resolve("opening.lock"), CREATE, WRITE);
    } catch (IOException e) {
      // The store has a lock of its own, and says what is wrong with the folder.
      return new StoreOpeningLock(null);
    }
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    Backoff backoff = new Backoff(Duration.ofMillis(10), Duration.ofMillis(50));
    while (file.tryLock() == null) {
      if (System.nanoTime() - deadline > 0) {
        file.close();
        throw new SetupException(
            "Another iotdb-mqtt command is using " + data + ". Wait for its end, or stop it.");
      }
      backoff.sleep();
    }
    return new StoreOpeningLock(file);
  }

  @Override
  public void close() throws IOException {
    if (file != null) {
      file.close();
    }
  }
}
