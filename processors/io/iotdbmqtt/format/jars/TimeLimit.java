package io.iotdbmqtt.format.jars;

import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import io.iotdbmqtt.support.LogLimit;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a jar's code on other threads, because only so can a call that never returns be left behind.
 * Only the message of such a call is refused. While too many threads are left behind, the others
 * wait.
 */
final class TimeLimit implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TimeLimit.class);
  private static final int MAX_LEFT_BEHIND = 256;

  /** Of those, the ones that may be in an endless loop, and so take CPU from everything else. */
  private static final int MAX_STILL_RUNNING = 16;

  private final String subject;
  private final Duration timeout;
  private final ClassLoader loader;
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("formatter"));
  private final Set<Call<?>> leftBehind = ConcurrentHashMap.newKeySet();
  private final LogLimit waitLog = LogLimit.perMinute(1);

  /**
   * @param subject starts each reason, such as "the formatter 'x'"
   */
  TimeLimit(String subject, Duration timeout, ClassLoader loader) {
    this.subject = subject;
    this.timeout = timeout;
    this.loader = loader;
  }

  /**
   * Whatever the work throws, and a hang, becomes a {@link RefusedException}.
   *
   * @param input what the work reads. An equal one is refused at once while this call hangs.
   */
  <T> T call(Object input, Callable<T> work) {
    if (!leftBehind.isEmpty()) {
      checkThreadsLeftBehind(input);
    }
    Call<T> call = new Call<>(input, work);
    Future<T> result;
    try {
      result = threads.submit(call);
    } catch (RejectedExecutionException closed) {
      throw new StoppingException("The jar of " + subject + " is being replaced");
    }
    try {
      return result.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      throw new RefusedException(
          subject + " failed: " + describe(e.getCause() == null ? e : e.getCause()));
    } catch (TimeoutException e) {
      result.cancel(true);
      call.leaveBehind();
      String reason = subject + " hangs: no answer within " + timeout.toSeconds() + " s";
      LOG.warn("Gave up on a call, because {} (formatter_timeout_seconds).", reason);
      throw new RefusedException(reason);
    } catch (InterruptedException e) {
      result.cancel(true);
      Thread.currentThread().interrupt();
      throw new StoppingException("Stopped while waiting for " + subject);
    }
  }

  private void checkThreadsLeftBehind(Object input) {
    if (leftBehind.stream().anyMatch(call -> call.input.equals(input))) {
      throw new RefusedException(subject + " hangs, and is still busy with an equal message");
    }
    if (leftBehind.size() >= MAX_LEFT_BEHIND
        || leftBehind.stream().filter(Call::isRunning).count() >= MAX_STILL_RUNNING) {
      String cause =
          "%s hangs in %s threads. Its messages wait until one ends, or the jar is replaced"
              .formatted(subject, leftBehind.size());
      if (waitLog.allows()) {
        LOG.warn("No more calls for now, because {}.", cause);
      }
      throw new StoppingException(cause);
    }
  }

  /** The failure, its root cause, and the first place in the jar's own code. */
  static String describe(Throwable failure) {
    String cause = Text.cause(failure);
    String text = failure.toString();
    String place =
        Arrays.stream(failure.getStackTrace())
            .filter(frame -> JarClassLoader.NAME.equals(frame.getClassLoaderName()))
            .findFirst()
            .map(frame -> " (at " + frame.getFileName() + ":" + frame.getLineNumber() + ")")
            .orElse("");
    return Text.printable(text.contains(cause) ? text : text + ": " + cause, 500) + place;
  }

  /** Lets the calls that are under way finish. */
  @Override
  public void close() {
    threads.shutdown();
  }

  private final class Call<T> implements Callable<T> {
    private final Object input;
    private final Callable<T> work;
    private @Nullable Thread thread;

    Call(Object input, Callable<T> work) {
      this.input = input;
      this.work = work;
    }

    @Override
    public T call() throws Exception {
      Thread.currentThread().setContextClassLoader(loader);
      runOn(Thread.currentThread());
      try {
        return work.call();
      } finally {
        runOn(null);
        leftBehind.remove(this);
      }
    }

    private synchronized void runOn(@Nullable Thread current) {
      thread = current;
    }

    synchronized void leaveBehind() {
      if (thread != null) {
        leftBehind.add(this);
      }
    }

    synchronized boolean isRunning() {
      return thread != null && thread.getState() == Thread.State.RUNNABLE;
    }
  }
}
