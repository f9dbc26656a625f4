package io.iotdbmqtt.format.json;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberInput;
import io.iotdbmqtt.format.Layout;
import io.iotdbmqtt.format.Layouts;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads the common form of a payload straight from its bytes, in under half the time that Jackson
 * takes: good objects with the usual keys, integer times, and {@code values} last. It gives up on
 * anything else, and {@link JsonDocumentReader} then reads the payload and names its faults.
 */
final class CommonJsonReader {
  private static final byte[] DEVICE = quoted(JsonKey.DEVICE);
  private static final byte[] TIMESTAMP = quoted(JsonKey.TIMESTAMP);
  private static final byte[] TIMESTAMPS = quoted(JsonKey.TIMESTAMPS);
  private static final byte[] MEASUREMENTS = quoted(JsonKey.MEASUREMENTS);
  private static final byte[] VALUES = quoted(JsonKey.VALUES);
  private static final byte[] TRUE = "true".getBytes(US_ASCII);
  private static final byte[] FALSE = "false".getBytes(US_ASCII);
  private static final byte[] NULL = "null".getBytes(US_ASCII);
  private static final long[] NO_TIMES = {};
  private static final int MAX_TIME_DIGITS = 18;

  /** So many digits and these powers are exact as doubles, so their quotient is rounded right. */
  private static final int SHORT_DIGITS = 15;

  private static final double[] POWERS_OF_TEN = {
    1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14
  };

  private static final Uncommon UNCOMMON = new Uncommon();

  private final byte[] text;
  private final Payload payload;
  private final Layouts<Object> layouts;
  private final RowCollector rows;
  private int at;
  private long[] times = NO_TIMES;
  private int timeCount;

  /** What {@link #digits} has read. */
  private long number;

  /** Ends the reading. It has no stack trace, so one instance serves all threads. */
  private static final class Uncommon extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Uncommon() {
      super(null, null, false, false);
    }
  }

  CommonJsonReader(byte[] text, Payload payload, Layouts<Object> layouts, RowCollector rows) {
    this.text = text;
    this.payload = payload;
    this.layouts = layouts;
    this.rows = rows;
  }

  /** Returns false, and leaves no rows, if the payload has another form or any fault. */
  boolean read() {
    try {
      boolean list = accept('[');
      do {
        readObject();
      } while (list && accept(','));
      require(!list || accept(']'));
      skipBlanks();
      require(at == text.length && rows.refusal() == null);
      return true;
    } catch (Uncommon | RefusedException e) {
      rows.clear();
      return false;
    }
  }

  private void readObject() {
    require(accept('{'));
    int device = 0;
    int deviceEnd = 0;
    int names = 0;
    int namesEnd = 0;
    Time time = null;
    timeCount = 0;
    while (!acceptKey(VALUES)) {
      if (device == 0 && acceptKey(DEVICE)) {
        require(accept('"'));
        device = at - 1;
        deviceEnd = skipPast('"');
      } else if (names == 0 && acceptKey(MEASUREMENTS)) {
        require(accept('['));
        names = at - 1;
        namesEnd = skipPast(']');
      } else if (acceptKey(TIMESTAMP)) {
        time = payload.times().of(readTime());
      } else {
        require(acceptKey(TIMESTAMPS));
        readTimes();
      }
      require(accept(','));
    }
    require(device > 0 && names > 0 && (time == null || timeCount == 0));
    Layout layout =
        layouts.get(
            RawLayoutKey.of(text, device, deviceEnd, names, namesEnd),
            key -> ((RawLayoutKey) key).layout());
    readValues(layout, time);
    require(accept('}'));
  }

  private void readValues(Layout layout, @Nullable Time time) {
    if (timeCount == 0) {
      readRow(layout, time == null ? payload.receiveTime() : time);
      return;
    }
    for (int i = 0; i < timeCount; i++) {
      require(accept(i == 0 ? '[' : ','));
      readRow(layout, payload.times().of(times[i]));
    }
    require(accept(']'));
  }

  private void readTimes() {
    timeCount = 0;
    require(accept('['));
    do {
      if (timeCount == times.length) {
        times = Arrays.copyOf(times, Math.max(32, 2 * timeCount));
      }
      times[timeCount++] = readTime();
    } while (accept(','));
    require(accept(']'));
  }

  private long readTime() {
    skipBlanks();
    require(wholeDigits() <= MAX_TIME_DIGITS);
    return number;
  }

  private void readRow(Layout layout, Time time) {
    Row row = layout.newRow(time);
    int width = layout.width();
    require(width > 0);
    for (int field = 0; field < width; field++) {
      require(accept(field == 0 ? '[' : ','));
      skipBlanks();
      if (peek() == '-' || isDigit(peek())) {
        readNumber(row, field);
      } else if (!accept(NULL)) {
        Values.setText(row, field, readText(), null);
      }
    }
    require(accept(']'));
    layout.add(row, rows);
  }

  private void readNumber(Row row, int field) {
    int start = at;
    boolean negative = peek() == '-';
    at += negative ? 1 : 0;
    int whole = wholeDigits();
    int fraction = 0;
    if (peek() == '.') {
      at++;
      fraction = digits();
    }
    require(!negative || number != 0);
    if (whole + fraction <= SHORT_DIGITS) {
      int zeros = 0;
      while (zeros < fraction && text[at - 1 - zeros] == '0') {
        zeros++;
      }
      row.setShortDecimal(field, (negative ? -number : number) / POWERS_OF_TEN[fraction], zeros);
      return;
    }
    require(at - start < Numbers.MAX_LENGTH);
    String written = new String(text, start, at - start, US_ASCII);
    if (Numbers.isPlain(written.toCharArray(), 0, written.length())) {
      Values.setDouble(row, field, NumberInput.parseDouble(written, true), null);
    } else {
      Values.setNumber(row, field, written, null);
    }
  }

  /** A boolean, or a string with no escape. */
  private String readText() {
    if (accept(TRUE)) {
      return "true";
    }
    if (accept(FALSE)) {
      return "false";
    }
    require(accept('"'));
    int start = at;
    for (; peek() != '"'; at++) {
      require(peek() != '\\' && (peek() < 0 || peek() >= ' '));
    }
    return new String(text, start, at++ - start, UTF_8);
  }

  /** JSON allows no leading zero. */
  private int wholeDigits() {
    number = 0;
    int count = digits();
    require(count == 1 || text[at - count] != '0');
    return count;
  }

  /** Appends one digit or more to {@link #number}, and returns how many. */
  private int digits() {
    int end = at;
    long value = number;
    for (; end < text.length && isDigit(text[end]); end++) {
      value = 10 * value + (text[end] - '0');
    }
    int count = end - at;
    require(count > 0);
    number = value;
    at = end;
    return count;
  }

  private int skipPast(char last) {
    int end = at;
    while (end < text.length && text[end] != last) {
      end++;
    }
    require(end < text.length);
    at = end + 1;
    return at;
  }

  private boolean acceptKey(byte[] key) {
    skipBlanks();
    boolean found = accept(key);
    require(!found || accept(':'));
    return found;
  }

  private boolean accept(byte[] word) {
    int end = at + word.length;
    boolean found = end <= text.length && Arrays.equals(text, at, end, word, 0, word.length);
    at = found ? end : at;
    return found;
  }

  private boolean accept(char mark) {
    skipBlanks();
    boolean found = peek() == mark;
    at += found ? 1 : 0;
    return found;
  }

  private void skipBlanks() {
    for (byte next = peek();
        next <= ' ' && (next == ' ' || next == '\n' || next == '\r' || next == '\t');
        next = peek()) {
      at++;
    }
  }

  /** Zero at the end. */
  private byte peek() {
    return at < text.length ? text[at] : 0;
  }

  private static boolean isDigit(byte b) {
    return b >= '0' && b <= '9';
  }

  private static void require(boolean common) {
    if (!common) {
      throw UNCOMMON;
    }
  }

  private static byte[] quoted(JsonKey key) {
    return ('"' + key.text + '"').getBytes(US_ASCII);
  }
}
