package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LockoutGuardTest {
  private long second;

  /** The seconds at which a device that retries each second has its password sent to IoTDB. */
  private List<Long> attemptsWithin(int seconds, boolean serverLocksOut) {
    LockoutGuard guard =
        new LockoutGuard(() -> serverLocksOut, () -> Instant.ofEpochSecond(second));
    List<Long> attempts = new ArrayList<>();
    LockoutGuard.Login refusing =
        credentials -> {
          attempts.add(second);
          throw new IoTDBException(Kind.LOGIN, "Authentication failed");
        };
    for (second = 0; second < seconds; second++) {
      assertThatThrownBy(() -> guard.open(new Credentials("new", "wrong"), refusing))
          .hasMessage("Authentication failed");
    }
    return attempts;
  }

  @Test
  void aRepeatedWrongPasswordStaysBelowFiveFailuresInTenMinutes() {
    assertThat(attemptsWithin(1000, true)).containsExactly(0L, 5L, 305L, 605L, 905L);
  }

  @Test
  void aServerThatLocksNobodyOutIsAskedEachTime() {
    assertThat(attemptsWithin(3, false)).containsExactly(0L, 1L, 2L);
  }
}
