package io.iotdbmqtt.writer;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import org.apache.tsfile.enums.TSDataType;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypeConversionTest {
  private static final Shape SHAPE = Host.device("root.a.b", "s");

  /** No result means that the value does not fit. */
  @ParameterizedTest
  @CsvSource({
    "DOUBLE, 2.5, FLOAT, 2.5",
    "DOUBLE, 0.1, FLOAT, 0.1",
    "DOUBLE, 1e39, FLOAT,",
    "DOUBLE, 1e-60, FLOAT,",
    "DOUBLE, NaN, FLOAT, NaN",
    "DOUBLE, 7.0, INT32, 7",
    "DOUBLE, 7.5, INT32,",
    "DOUBLE, 2147483648, INT32,",
    "DOUBLE, NaN, INT64,",
    "DOUBLE, 1e18, INT64, 1000000000000000000",
    "DOUBLE, 1e19, INT64,",
    "DOUBLE, 5, TEXT, 5",
    "DOUBLE, 1, BOOLEAN, true",
    "DOUBLE, 2, BOOLEAN,",
    "DOUBLE, 1700000000000, TIMESTAMP, 1700000000000",
    "DOUBLE, 5, BLOB,",
    "INT64, -2147483648, INT32, -2147483648",
    "INT64, 2147483648, INT32,",
    "INT64, 9007199254740993, STRING, 9007199254740993",
    "INT64, 3, FLOAT, 3.0",
    "BOOLEAN, true, TEXT, true",
    "BOOLEAN, true, DOUBLE,",
    "BOOLEAN, true, INT32,",
    "TEXT, 9007199254740993, INT64, 9007199254740993",
    "TEXT, 2.50, DOUBLE, 2.5",
    "TEXT, 1e999999999, INT64,",
    "TEXT, 1e400, DOUBLE,",
    "TEXT, 1d, DOUBLE,",
    "TEXT, '', INT32,",
    "TEXT, FALSE, BOOLEAN, false",
    "TEXT, off, BOOLEAN,",
    "TEXT, 2024-02-29, DATE, 2024-02-29",
    "TEXT, 2023-02-29, DATE,",
    "TEXT, X'0aFF', BLOB, 0x0aff",
    "TEXT, A, BLOB, 0x41"
  })
  void keepsTheMeaningOrRefuses(TSDataType sent, String text, TSDataType series, String expected) {
    Object value =
        switch (sent) {
          case DOUBLE -> Double.valueOf(text);
          case INT64 -> Long.valueOf(text);
          case BOOLEAN -> Boolean.valueOf(text);
          default -> text;
        };
    Row to = Host.row(SHAPE, 0);
    assertThat(TypeConversion.copy(Host.row(SHAPE, 0, value), 0, series, to))
        .isEqualTo(expected != null);
    assertThat(to.type(0)).isEqualTo(expected == null ? null : series);
    if (expected != null) {
      assertThat(series == TSDataType.BLOB ? to.textAt(0) : to.valueAt(0)).hasToString(expected);
    }
  }
}
