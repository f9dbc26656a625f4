package io.iotdbmqtt.sparkplug;

import static io.iotdbmqtt.sparkplug.Messages.alias;
import static io.iotdbmqtt.sparkplug.Messages.bdSeq;
import static io.iotdbmqtt.sparkplug.Messages.metric;
import static io.iotdbmqtt.sparkplug.Messages.payload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.tahu.message.SparkplugBPayloadDecoder;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Births, aliases, deaths and sequence numbers. */
class NodeLifecycleTest extends SparkplugFixture {
  @Test
  void unknownAliasIsADeadLetterAndAsksForOneRebirth() throws Exception {
    byte[] data = payload(alias(7).setDoubleValue(1), real("named", 8).setDoubleValue(2));
    String dead = "dead: unknown alias 7: no birth before this message gave it to one metric";

    assertThat(send("DDATA", data))
        .containsExactly("d.named 2.0", "published to spBv1.0/g/NCMD/" + node, dead);
    assertThat(
            new SparkplugBPayloadDecoder()
                .buildFromByteArray(harness.lastPublished(), null)
                .getMetrics())
        .singleElement()
        .satisfies(
            metric -> {
              assertThat(metric.getName()).isEqualTo("Node Control/Rebirth");
              assertThat(metric.getValue()).isEqualTo(true);
            });
    assertThat(send("NDATA", data)).containsExactly("named 2.0", dead);
  }

  @Test
  void aliasOfTwoMetricsIsNotGuessed() {
    send("NBIRTH", payload(real("a", 1), real("b", 1)));

    assertThat(send("NDATA", payload(alias(1).setDoubleValue(1))))
        .last()
        .asString()
        .contains("unknown alias 1");
  }

  @Test
  void replayReadsTheBirthOfItsOwnTimeAlsoAfterARestart() throws Exception {
    byte[] data = payload(alias(1).setDoubleValue(5));
    assertThat(sendAt(0, "NDATA", data)).last().asString().contains("unknown alias");
    sendAt(10_000, "NBIRTH", payload(real("first", 1)));
    // A burst has moved this message's time past that of the birth which follows it.
    assertThat(sendAt(20_500, "NDATA", data)).containsExactly("first 5.0");
    sendAt(20_000, "NBIRTH", payload(real("second", 1)));
    assertThat(sendAt(20_501, "NDATA", data)).containsExactly("second 5.0");
    for (int flap = 1; flap <= 40; flap++) {
      sendAt(30_000 + 2000 * flap, "NBIRTH", payload(bdSeq(flap), real("second", 1)));
    }

    stop();
    start();
    sendAt(10_000, "NBIRTH", payload(real("first", 1)));

    assertThat(sendAt(0, "NDATA", data)).last().asString().contains("unknown alias");
    assertThat(sendAt(20_500, "NDATA", data)).containsExactly("first 5.0");
    assertThat(sendAt(20_501, "NDATA", data)).containsExactly("second 5.0");
    assertThat(sendAt(500_000, "NDATA", data)).containsExactly("second 5.0");
  }

  @Test
  void deviceHasItsOwnAliasesUntilItsNodeIsBornAgain() {
    byte[] data = payload(alias(1).setDoubleValue(5));
    send("NBIRTH", payload(real("ofNode", 1)));
    send("DBIRTH", payload(real("ofDevice", 1)));
    assertThat(send("DDATA", data)).containsExactly("d.ofDevice 5.0");
    long earlier = clock;

    send("NBIRTH", payload(real("ofNode", 1)));
    assertThat(send("DDATA", data)).last().asString().contains("unknown alias");
    send("DBIRTH", payload(real("renamed", 1)));

    assertThat(send("DDATA", data)).containsExactly("d.renamed 5.0");
    assertThat(sendAt(earlier, "DDATA", data)).containsExactly("d.ofDevice 5.0");
  }

  @Test
  void nodesDeathTakesItsDevicesOfflineUnlessItIsStale() {
    assertThat(send("NBIRTH", payload(bdSeq(4)))).containsExactly("_online true");
    assertThat(send("DBIRTH", payload())).containsExactly("d._online true");
    assertThat(send("DDEATH", payload())).containsExactly("d._online false");
    send("DBIRTH", payload());

    assertThat(send("NDEATH", payload(bdSeq(3)))).isEmpty();
    assertThat(send("NDEATH", payload(bdSeq(4))))
        .containsExactly("_online false", "d._online false");
  }

  @Test
  void staleDeathIsKnownByTheAliasOfBdSeq() {
    send("NBIRTH", payload(bdSeq(4).setAlias(9), real("a", 1)));

    assertThat(send("NDEATH", payload(alias(9).setLongValue(3)))).isEmpty();
    assertThat(send("NDEATH", payload(alias(77).setLongValue(3)))).isEmpty();
    assertThat(send("NDEATH", payload(alias(1).setDoubleValue(4), alias(9).setLongValue(3))))
        .isEmpty();
    assertThat(send("NDEATH", payload(alias(9).setLongValue(4)))).containsExactly("_online false");
  }

  @Test
  void gapInSeqIsCountedAndAsksForARebirth() throws Exception {
    long before = counters().sequenceGaps();
    byte[] data = payload(alias(1).setDoubleValue(1));
    send("NBIRTH", withSeq(0, payload(real("a", 1))));
    send("DBIRTH", withSeq(1, payload(real("b", 1))));
    for (int seq = 2; seq < 300; seq++) {
      assertThat(send(seq % 2 == 0 ? "NDATA" : "DDATA", withSeq(seq % 256, data))).hasSize(1);
    }
    assertThat(send("NDATA", withSeq(299 % 256, data))).as("a duplicate").hasSize(1);
    assertThat(sendAt(-5000, "NDATA", withSeq(7, data))).noneMatch(l -> l.contains("NCMD"));
    assertThat(counters().sequenceGaps()).isEqualTo(before);

    assertThat(send("NDATA", withSeq(50, data))).containsExactly("a 1.0", rebirthRequest());
    assertThat(send("NDATA", withSeq(51, data))).containsExactly("a 1.0");
    assertThat(counters().sequenceGaps()).isEqualTo(before + 1);
  }

  @Test
  void gapSoonAfterARequestIsMadeGoodOnceTheIntervalHasPassed() throws Exception {
    useOptions("rebirthTo=direct:sparkplug-rebirth&rebirthInterval=1s");
    byte[] data = payload(alias(1).setDoubleValue(1));
    assertThat(send("NDATA", withSeq(5, data))).contains(rebirthRequest());
    send("NBIRTH", withSeq(0, payload(real("a", 1))));
    AtomicInteger seq = new AtomicInteger(9);

    await()
        .pollInSameThread()
        .until(
            () -> send("NDATA", withSeq(seq.getAndIncrement(), data)).contains(rebirthRequest()));
  }

  @Test
  void gapAsksForNothingWhereThatIsSwitchedOff() throws Exception {
    useOptions("rebirthTo=direct:sparkplug-rebirth&rebirthOnGap=false");
    send("NBIRTH", withSeq(0, payload(real("a", 1))));

    assertThat(send("NDATA", withSeq(9, payload(alias(1).setDoubleValue(1))))).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "NBIRTH", "NBIRTH DBIRTH DDEATH", "NBIRTH DBIRTH NDEATH"})
  void dataWithNoLivingBirthIsStoredAndCountedAndAsksForOne(String before) {
    Splitter.on(' ').omitEmptyStrings().split(before).forEach(type -> send(type, payload()));
    long counted = counters().dataWithoutBirth();

    assertThat(send("DDATA", payload(real("a", 1).setDoubleValue(1))))
        .containsExactly("d.a 1.0", rebirthRequest());
    assertThat(counters().dataWithoutBirth()).isEqualTo(counted + 1);
  }

  private static byte[] withSeq(int seq, byte[] payload) throws Exception {
    return Payload.parseFrom(payload).toBuilder().setSeq(seq).build().toByteArray();
  }
}
