package io.iotdbmqtt.routes.watch;

import io.iotdbmqtt.dispatch.Dispatcher;
import io.iotdbmqtt.dispatch.RouteTable;
import io.iotdbmqtt.format.beans.Formatters;
import io.iotdbmqtt.routes.file.RouteFileSet;
import io.iotdbmqtt.routes.file.RouteFolder;
import io.iotdbmqtt.routes.load.RouteReplacer;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The thread that puts edits into force. It reads the files again and again, since file events miss
 * links, network shares and mounted volumes. An edit counts once two readings agree.
 */
@API(status = API.Status.INTERNAL)
public final class RouteWatcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RouteWatcher.class);
  private static final int READ_EVERY_MILLIS = 250;
  private static final int DRAIN_MILLIS = 200;
  private static final int MAX_ERROR = 2000;

  private final CamelContext context;
  private final RouteFolder folder;
  private final RouteReplacer replacer;
  private final FormatterJarWatcher jars;
  private final CountDownLatch closed = new CountDownLatch(1);
  private final LogLimit surpriseLog = LogLimit.perMinute(1);
  private final Thread thread;

  /** The files whose text on disk is not in force. */
  private final Set<String> pending = new TreeSet<>();

  private RouteFolder.Contents lastRead;
  private RouteFolder.Contents lastTried;
  private boolean retry;
  private RouteTable.@Nullable Hold hold;
  private volatile @Nullable String error;

  public RouteWatcher(
      CamelContext context,
      RouteFolder folder,
      RouteFolder.Contents loaded,
      RouteReplacer replacer) {
    this.context = context;
    this.folder = folder;
    this.replacer = replacer;
    jars = new FormatterJarWatcher(Formatters.of(context));
    lastRead = loaded;
    lastTried = loaded;
    thread = Threads.start("reload", this::watch);
  }

  public Optional<String> error() {
    return Optional.ofNullable(error);
  }

  private void watch() throws InterruptedException {
    Thread.currentThread().setContextClassLoader(context.getApplicationContextClassLoader());
    while (!closed.await(READ_EVERY_MILLIS, TimeUnit.MILLISECONDS)) {
      try {
        if (context.isStarted()) {
          replacer.remover().sweep();
          look();
        }
      } catch (RuntimeException | LinkageError e) {
        if (surpriseLog.allows()) {
          LOG.warn("Cannot look for edited routes", e);
        }
      }
    }
    replacer.remover().endAll();
  }

  private void look() throws InterruptedException {
    retry |= jars.look() && !pending.isEmpty();
    RouteFolder.Contents now = folder.read();
    boolean atRest = now.equals(lastRead);
    lastRead = now;
    if (!atRest || jars.areChanging() || (now.equals(lastTried) && !retry)) {
      return;
    }
    retry = false;
    Set<String> saved = now.changedSince(lastTried);
    lastTried = now;
    pending.addAll(saved);
    String fault = reload(now, Set.copyOf(pending));
    // What was saved together stands or falls together, but an older fault does not block it.
    if (fault != null && !saved.isEmpty() && !saved.equals(pending)) {
      fault = Optional.ofNullable(reload(now, saved)).orElse(fault);
    }
    error = fault;
    if (fault != null) {
      LOG.error(
          "{} {}",
          fault,
          replacer.isComplete()
              ? "The last good routes stay in force."
              : "Messages wait in the journal until this is mended.");
    }
  }

  /** Returns the fault, if there is one. */
  private @Nullable String reload(RouteFolder.Contents contents, Set<String> names)
      throws InterruptedException {
    try {
      RouteFileSet next = replacer.current().with(contents, new TreeSet<>(names));
      holdMessages();
      replacer.to(next);
      pending.removeAll(names);
      LOG.info("Routes reloaded: {}", Text.printable(String.join(", ", new TreeSet<>(names))));
      return null;
    } catch (RuntimeException e) {
      return Text.printable(Text.cause(e), MAX_ERROR);
    } finally {
      // With routes missing, their messages would go to a vaguer filter.
      if (hold != null && replacer.isComplete()) {
        hold.close();
        hold = null;
      }
    }
  }

  /** Those under way get a moment, so that none is between two routes while they change. */
  private void holdMessages() throws InterruptedException {
    Dispatcher dispatcher = Parts.find(context, Dispatcher.class).orElse(null);
    if (dispatcher != null && hold == null) {
      hold = dispatcher.routes().hold();
      for (int waited = 0; waited < DRAIN_MILLIS && dispatcher.underWay() > 0; waited += 10) {
        Thread.sleep(10);
      }
    }
  }

  @Override
  public void close() {
    closed.countDown();
    Threads.await(thread);
  }
}
