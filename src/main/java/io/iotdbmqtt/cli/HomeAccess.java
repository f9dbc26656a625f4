package io.iotdbmqtt.cli;

import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.settings.StoreSettings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Backoff;
import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** Runs a command on a home: through the server's HTTP API if it is running, else on the disk. */
final class HomeAccess {
  /** How long a server that has the store may take to answer, or to close the store. */
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  private HomeAccess() {}

  /** Returns the command's exit code. */
  static int run(Settings settings, HomeCommand command) throws IOException, InterruptedException {
    Path data = settings.dataDirectory();
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    Backoff backoff = new Backoff(Duration.ofMillis(50), Duration.ofMillis(200));
    while (true) {
      Optional<ApiClient> server = ApiClient.find(data);
      if (server.isPresent()) {
        return command.running(server.get());
      }
      if (!StoreOpeningLock.hasStore(data)) {
        return command.neverRun(settings.home());
      }
      try {
        return runOnDisk(settings, command);
      } catch (Store.InUseException e) {
        if (System.nanoTime() - deadline > 0) {
          throw new SetupException(
              ("A server has %s open, but does not answer on its http_port. If it runs in Karaf or"
                      + " in a Camel application, set http_port there.")
                  .formatted(data),
              e);
        }
        backoff.sleep();
      }
    }
  }

  private static int runOnDisk(Settings settings, HomeCommand command)
      throws IOException, InterruptedException {
    Path data = settings.dataDirectory();
    FolderOwner.refuseRootIfAnotherOwns(data.resolve("store"));
    try (StoreOpeningLock lock = StoreOpeningLock.acquire(data);
        Store store = new Store(data);
        Journal journal = new Journal(store, settings.get(StoreSettings.JOURNAL_MAX_SIZE));
        DeadLetters letters = new DeadLetters(store, journal, unlimited(settings))) {
      return command.stopped(new StoppedHome(settings, store, journal, letters));
    }
  }

  /** The server may run with a higher limit than this command sees. Only it may drop letters. */
  private static Settings unlimited(Settings settings) {
    return settings.with(StoreSettings.DEAD_LETTERS_MAX_SIZE, Long.MAX_VALUE);
  }
}
