package io.iotdbmqtt.format.jars;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.StoppingException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class TimeLimitTest {
  private final TimeLimit limit =
      new TimeLimit("the formatter", Duration.ofSeconds(1), getClass().getClassLoader());

  @AfterEach
  void close() {
    limit.close();
  }

  @Test
  void onlyTheCallsThatHangAreRefused() throws InterruptedException {
    Semaphore never = new Semaphore(0);
    hang(
        20,
        () -> {
          never.acquireUninterruptibly();
          return "late";
        });
    assertThat(limit.call("good", () -> "read")).isEqualTo("read");
    never.release(20);
  }

  @Test
  void withTooManyRunningThreadsOtherMessagesWaitAndAreNotRefused() throws Exception {
    List<ServerSocket> sockets = new CopyOnWriteArrayList<>();
    // Like an endless loop, an accept counts as running and ignores an interrupt.
    hang(
        16,
        () -> {
          ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
          sockets.add(socket);
          return socket.accept();
        });
    assertThatThrownBy(() -> limit.call("good", () -> "read"))
        .isInstanceOf(StoppingException.class)
        .hasMessageContaining("hangs in 16 threads");

    closeAll(sockets);
    await().ignoreExceptions().until(() -> limit.call("good", () -> true));
  }

  private void hang(int calls, Callable<Object> work) throws InterruptedException {
    List<RefusedException> refusals = new CopyOnWriteArrayList<>();
    List<Thread> callers =
        IntStream.range(0, calls)
            .mapToObj(
                input ->
                    new Thread(
                        () -> {
                          try {
                            limit.call(input, work);
                          } catch (RefusedException e) {
                            refusals.add(e);
                          }
                        }))
            .toList();
    callers.forEach(Thread::start);
    for (Thread caller : callers) {
      caller.join();
    }
    assertThat(refusals).hasSize(calls).allMatch(it -> it.getMessage().contains("no answer"));
  }

  private static void closeAll(List<ServerSocket> sockets) throws IOException {
    for (ServerSocket socket : sockets) {
      socket.close();
    }
  }
}
