package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.iotdb.common.rpc.thrift.TSStatus;
import org.junit.jupiter.api.Test;

class IoTDBExceptionTest {
  private static TSStatus several(int... codes) {
    return new TSStatus(302).setSubStatus(IntStream.of(codes).mapToObj(TSStatus::new).toList());
  }

  private static Kind kindOf(TSStatus status) {
    return catchThrowableOfType(IoTDBException.class, () -> IoTDBException.check(status)).kind();
  }

  @Test
  void adviceToUseAnotherNodeIsSuccess() {
    assertThatCode(() -> IoTDBException.check(several(200, 400))).doesNotThrowAnyException();
  }

  @Test
  void passingTroubleInAnyPartOutweighsARefusal() {
    assertThat(kindOf(several(200, 607))).isEqualTo(Kind.EXPIRED);
    assertThat(kindOf(several(607, 606, 200))).isEqualTo(Kind.RETRY);
    assertThat(kindOf(several())).isEqualTo(Kind.UNCLEAR);
  }

  @Test
  void theCodesOfNewerReleasesThatPassByThemselvesAreRetried() {
    assertThat(IntStream.of(535, 536, 1014).mapToObj(code -> kindOf(new TSStatus(code))))
        .containsOnly(Kind.RETRY);
  }

  @Test
  void theCodesAndTheRetryHintOfAllPartsAreKept() {
    TSStatus status = several();
    status.setSubStatus(List.of(new TSStatus(507), new TSStatus(305).setNeedRetry(true)));
    IoTDBException failure =
        catchThrowableOfType(IoTDBException.class, () -> IoTDBException.check(status));
    assertThat(failure.codes()).containsExactly(507, 305);
    assertThat(failure.needsRetry()).isTrue();
    assertThat(failure.isPassing()).isFalse();
  }

  @Test
  void theOtherAlignmentIsKnownInTheWordsOfNewerReleases() {
    String words = "TimeSeries under this device is not aligned, please use createTimeSeries";
    assertThat(kindOf(new TSStatus(507).setMessage(words))).isEqualTo(Kind.ALIGNMENT);
  }

  @Test
  void aCatchAllCodeIsSortedByItsWordsAndNoOtherIs() {
    String words = "Fail to connect to any config node";
    assertThat(kindOf(new TSStatus(301).setMessage(words))).isEqualTo(Kind.RETRY);
    assertThat(kindOf(new TSStatus(301).setMessage("null"))).isEqualTo(Kind.UNCLEAR);
    assertThat(kindOf(new TSStatus(509).setMessage(words))).isEqualTo(Kind.SCHEMA);
  }
}
