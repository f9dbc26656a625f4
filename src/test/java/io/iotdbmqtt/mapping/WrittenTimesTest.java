package io.iotdbmqtt.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.format.TimeReader;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Times as loggers and spreadsheets write them. */
class WrittenTimesTest {
  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      textBlock =
          """
          2025/10/09 08:53:20                               -> 2025-10-09T08:53:20Z
          2025.10.9 8.53.20,5                               -> 2025-10-09T08:53:20.5Z
          2025-10-09-08:53:20.123                           -> 2025-10-09T08:53:20.123Z
          2025_10_09_08-53-20                               -> 2025-10-09T08:53:20Z
          20251009_085320                                   -> 2025-10-09T08:53:20Z
          2025/10/09                                        -> 2025-10-09T00:00:00Z
          2025年10月9日 8时53分20秒                         -> 2025-10-09T08:53:20Z
          2025-10-09 12:05 AM                               -> 2025-10-09T00:05:00Z
          2025-Oct-09 8:53:20 p.m.                          -> 2025-10-09T20:53:20Z
          09-OCT-2025 08:53:20                              -> 2025-10-09T08:53:20Z
          09Oct2025:08:53:20                                -> 2025-10-09T08:53:20Z
          09/Oct/2025:10:53:20 +0200                        -> 2025-10-09T08:53:20Z
          9th Sept. 2025                                    -> 2025-09-09T00:00:00Z
          October 9, 2025 at 12:53 PM                       -> 2025-10-09T12:53:00Z
          Thu, 09 Oct 2025 08:53:20 GMT                     -> 2025-10-09T08:53:20Z
          Thu Oct  9 08:53:20 UTC 2025                      -> 2025-10-09T08:53:20Z
          Thu Oct 09 2025 10:53:20 GMT+0200 (Summer Time)   -> 2025-10-09T08:53:20Z
          2025/10/09 16:53:20 UTC+8                         -> 2025-10-09T08:53:20Z
          """)
  void timeWithOneReadingIsRead(String written, Instant meant) {
    TimeReader reader = new TimeReader(ZoneOffset.UTC, null);

    assertThat(reader.of(WrittenTimes.toIso(written)).toInstant(TimeUnit.MILLISECONDS))
        .isEqualTo(meant);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "09/10/2025",
        "13.10.2025 08:53",
        "25-10-09",
        "09-Oct-25",
        "9 Okt 2025",
        "Oct 2025",
        "2025/10/09 08:53:20 CST",
        "2025/10/09 13:00 PM",
        "08:53:20"
      })
  void anyOtherIsNotGuessed(String written) {
    assertThat(WrittenTimes.toIso(written)).isNull();
  }
}
