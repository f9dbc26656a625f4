package io.iotdbmqtt.support;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.google.common.util.concurrent.MoreExecutors;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import org.apache.camel.AsyncCallback;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The threads on which routes go on after one of our asynchronous producers. Each route has one at
 * a time, which keeps its order, and a step that blocks there holds up no other route. The
 * exchanges in flight bound the queues.
 *
 * <p>A step may itself wait for a producer, as {@code onCompletion} does. That continuation cannot
 * queue behind the step that waits for it, so it gets a further thread.
 */
@API(status = API.Status.INTERNAL)
public final class RouteContinuations implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RouteContinuations.class);

  /** Carries the task across steps that change threads, such as an asynchronous delay. */
  private static final String PROPERTY = "CamelIoTDBContinuation";

  private static final ThreadLocal<@Nullable Task> RUNNING = new ThreadLocal<>();

  private final ExecutorService threads =
      Executors.newCachedThreadPool(Threads.named("route-continuation"));

  /** Weak, so that an executor goes when it is idle, and a removed route leaves nothing behind. */
  private final LoadingCache<String, Executor> byRoute =
      Caffeine.newBuilder().weakValues().executor(Runnable::run).build(route -> newSequence());

  public static RouteContinuations of(CamelContext context) {
    return Parts.get(context, RouteContinuations.class, RouteContinuations::new);
  }

  /**
   * Call it in the producer's {@code process}.
   *
   * @return what to run, once and on any thread, to complete the exchange. It does not block.
   */
  public Runnable prepare(Exchange exchange, AsyncCallback callback) {
    Task caller = RUNNING.get();
    if (caller == null && exchange.getProperty(PROPERTY) instanceof Task earlier) {
      caller = earlier;
    }
    return new Task(exchange, callback, caller)::schedule;
  }

  private Executor newSequence() {
    return MoreExecutors.newSequentialExecutor(threads);
  }

  @Override
  public void close() {
    threads.shutdown();
  }

  /** The rest of one exchange's route. */
  private final class Task implements Runnable {
    private final Exchange exchange;
    private final AsyncCallback callback;
    private volatile @Nullable Task caller;
    private volatile boolean running;
    private @Nullable Executor forCallees;

    Task(Exchange exchange, AsyncCallback callback, @Nullable Task caller) {
      this.exchange = exchange;
      this.callback = callback;
      this.caller = caller;
    }

    void schedule() {
      Task waiting = caller;
      while (waiting != null && !waiting.running) {
        waiting = waiting.caller;
      }
      caller = waiting;
      Executor executor =
          waiting == null
              ? byRoute.get(Objects.requireNonNullElse(exchange.getFromRouteId(), ""))
              : waiting.executorForCallees();
      try {
        executor.execute(this);
      } catch (RejectedExecutionException closed) {
        run();
      }
    }

    private synchronized Executor executorForCallees() {
      if (forCallees == null) {
        forCallees = newSequence();
      }
      return forCallees;
    }

    @Override
    public void run() {
      running = true;
      RUNNING.set(this);
      exchange.setProperty(PROPERTY, this);
      try {
        callback.done(false);
      } catch (RuntimeException | Error e) {
        LOG.error("Route {} failed outside its error handler", exchange.getFromRouteId(), e);
      } finally {
        RUNNING.remove();
        running = false;
      }
    }
  }
}
