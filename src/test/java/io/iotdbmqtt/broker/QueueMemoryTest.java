package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The queues share 1 MB in these tests. */
class QueueMemoryTest extends BrokerFixture {
  private static final long HEAP = 6 << 20;
  private static final String TEN_KB = "x".repeat(10_000);

  @ParameterizedTest
  @CsvSource({"false", "true"})
  void abandonedSessionsGiveWayToADeviceThatIsBrieflyAway(boolean restart) {
    startWithHeap(HEAP);
    RawClient publisher = connect(v3("p"));
    for (int i = 0; i < 12; i++) {
      connect(v3("abandoned" + i).persistent()).listen("old/" + i, 1).disconnect(0);
      publishAll(publisher, "old/" + i, 60);
    }
    connect(v3("small").persistent()).listen("command", 1).disconnect(0);
    publisher.deliver("command", "open");
    if (restart) {
      startWithHeap(HEAP);
      publisher = connect(v3("p"));
    }

    connect(v3("live").persistent()).listen("live", 1).disconnect(0);
    for (int i = 0; i < 4; i++) {
      publishAll(publisher, "old/" + i, 10);
      publisher.deliver("live", i + TEN_KB);
    }

    RawClient live = connect(v3("live").persistent());
    assertThat(live.drain()).hasSize(4);
    assertThat(connect(v3("small").persistent()).receive()).isEqualTo("command=open");
    assertThat(connect(v3("abandoned0").persistent()).receive()).isEqualTo("old/0=0" + TEN_KB);
  }

  /** Their messages are in flight, not waiting. */
  @Test
  void subscribersThatReadAndNeverAcknowledgeGiveWayToo() {
    startWithHeap(HEAP);
    RawClient publisher = connect(v3("p"));
    for (int i = 0; i < 12; i++) {
      RawClient silent = connect(v3("silent" + i).persistent()).listen("t/" + i, 1);
      publishAll(publisher, "t/" + i, 30);
      silent.drain();
    }

    RawClient good = connect(v3("good")).listen("good", 1);
    for (int i = 0; i < 20; i++) {
      publisher.deliver("good", i + TEN_KB);
      assertThat(good.receive()).isEqualTo("good=" + i + TEN_KB);
    }

    // What was given up is not sent again, as a stump or otherwise.
    startWithHeap(HEAP);
    assertThat(connect(v3("silent0").persistent()).drain())
        .hasSizeLessThan(30)
        .allMatch(line -> line.endsWith(TEN_KB));
  }

  private static void publishAll(RawClient publisher, String topic, int count) {
    IntStream.range(0, count).forEach(i -> publisher.publish(i + 1, 1, topic, i + TEN_KB));
    IntStream.range(0, count).forEach(i -> publisher.expect("PUBACK #" + (i + 1)));
  }
}
