package io.iotdbmqtt.writer;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BatchSizePolicyTest {
  private final BatchSizePolicy policy = new BatchSizePolicy();

  @Test
  void fewDevicesNeedNoLargerWindow() {
    policy.noteBatch(4000, 4000, 50, 1);

    assertThat(policy.wantedInFlight()).isZero();
  }

  @Test
  void batchesGrowWhileThatGivesADeviceMoreRows() {
    policy.noteBatch(4000, 4000, 4000, 1);
    policy.noteBatch(30_000, 30_000, 10_000, 1);

    assertThat(policy.wantedWrites()).isEqualTo(30_000);
  }

  @Test
  void theyShrinkAgainIfEvenTheLargestHasOneRowADevice() {
    policy.noteBatch(30_000, 30_000, 30_000, 1);
    policy.noteBatch(4000, 4000, 4000, 1);

    assertThat(policy.wantedInFlight()).isZero();
  }
}
