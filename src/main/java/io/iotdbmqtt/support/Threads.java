package io.iotdbmqtt.support;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Daemon threads, named by role. */
@API(status = API.Status.INTERNAL)
public final class Threads {
  private static final Logger LOG = LoggerFactory.getLogger(Threads.class);
  private static final String PREFIX = "iotdb-mqtt-";
  private static final Duration JOIN_TIMEOUT = Duration.ofSeconds(10);

  private static final int MAX_FAILED = 100;

  /** A thread leaves this when its part closes and {@linkplain #await awaits} it. */
  private static final Set<Thread> FAILED = ConcurrentHashMap.newKeySet();

  private Threads() {}

  /** The work of a thread, which an interrupt ends. */
  @FunctionalInterface
  @API(status = API.Status.INTERNAL)
  public interface Work {
    void run() throws InterruptedException;
  }

  /** Whether {@link #start} made it, for work that lasts as long as its part does. */
  public static boolean isOurs(Thread thread) {
    return thread instanceof Worker;
  }

  /** The names of the threads from {@link #start} that a throwable has ended, in this JVM. */
  public static List<String> failed() {
    return FAILED.stream().map(Thread::getName).sorted().toList();
  }

  public static ThreadFactory named(String role) {
    return work -> {
      Thread thread = new Thread(work, PREFIX + role);
      thread.setDaemon(true);
      return thread;
    };
  }

  public static Thread start(String role, Work work) {
    Thread thread = new Worker(role, work);
    thread.start();
    return thread;
  }

  private static final class Worker extends Thread {
    private final Work work;

    Worker(String role, Work work) {
      super(PREFIX + role);
      this.work = work;
      setDaemon(true);
    }

    @Override
    public void run() {
      try {
        work.run();
      } catch (InterruptedException stopped) {
        interrupt();
      } catch (RuntimeException | Error failure) {
        if (FAILED.size() < MAX_FAILED) {
          FAILED.add(this);
        }
        if (getDefaultUncaughtExceptionHandler() == null) {
          // A host's log would not get it.
          LOG.error("Thread {} failed", getName(), failure);
        }
        throw failure;
      }
    }
  }

  /** Interrupts the thread and waits for its end. */
  public static void stop(Thread thread) {
    thread.interrupt();
    await(thread);
  }

  public static void await(Thread thread) {
    Uninterruptibles.joinUninterruptibly(thread, JOIN_TIMEOUT);
    FAILED.remove(thread);
    if (thread.isAlive()) {
      LOG.warn("Thread {} did not end within {} s", thread.getName(), JOIN_TIMEOUT.toSeconds());
    }
  }
}
