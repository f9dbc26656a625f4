package io.iotdbmqtt.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes payloads of ten doubles a row, from prepared pieces so that the sender costs little. */
final class Payloads {
  private static final int VARIANTS = 1021;

  enum Format {
    JSON,
    LINE,
    FLAT
  }

  private final Format format;
  private final String group;
  private final int rows;
  private final byte[][] values = new byte[VARIANTS][];
  private final byte[] opening;
  private final byte[] afterDevice;
  private final byte[] digits = new byte[20];
  private int variant;
  private IntFunction<String> users = client -> "root";
  private IntFunction<String> topics;

  /** The group is the level above the devices, or the table. */
  Payloads(Format format, String group, int rows) {
    this.format = format;
    this.group = group;
    this.rows = rows;
    Random random = new Random(1);
    for (int i = 0; i < VARIANTS; i++) {
      values[i] = ascii(tenOf(field -> name(field) + number(random)));
    }
    String names = tenOf(field -> "\"s" + field + "\"");
    String timeKey = rows == 1 ? "\"timestamp\":" : "\"timestamps\":[";
    opening =
        ascii(format == Format.JSON ? "{\"device\":\"root.bench." + group + ".d" : group + ",id=d");
    afterDevice = ascii("\",\"measurements\":[" + names + "]," + timeKey);
  }

  /** Chooses each client's login. */
  Payloads sentBy(IntFunction<String> userOfClient) {
    users = userOfClient;
    return this;
  }

  Payloads sentTo(IntFunction<String> topicOfClient) {
    topics = topicOfClient;
    return this;
  }

  String user(int client) {
    return users.apply(client);
  }

  Format format() {
    return format;
  }

  String group() {
    return group;
  }

  int rows() {
    return rows;
  }

  int maxBytes() {
    return 200 + rows * 200;
  }

  String topic(int client) {
    if (topics != null) {
      return topics.apply(client);
    }
    return switch (format) {
      case JSON -> "bench/d" + client;
      case LINE -> "lines/d" + client;
      case FLAT -> "flat/" + group + "/d" + client;
    };
  }

  /** The rows of one device, a millisecond apart. */
  void write(ByteBuffer out, int device, long firstTime) {
    switch (format) {
      case JSON -> writeJson(out, device, firstTime);
      case LINE -> {
        for (int row = 0; row < rows; row++) {
          put(out.put(opening), device).put((byte) ' ').put(nextValues()).put((byte) ' ');
          put(out, firstTime + row).put((byte) '\n');
        }
      }
      case FLAT ->
          put(put(out, "{\"ts\":"), firstTime).put((byte) ',').put(nextValues()).put((byte) '}');
    }
  }

  private void writeJson(ByteBuffer out, int device, long firstTime) {
    put(out.put(opening), device).put(afterDevice);
    if (rows == 1) {
      put(put(put(out, firstTime), ",\"values\":[").put(nextValues()), "]}");
      return;
    }
    for (int row = 0; row < rows; row++) {
      put(put(out, firstTime + row), row < rows - 1 ? "," : "],\"values\":[");
    }
    for (int row = 0; row < rows; row++) {
      put(out.put((byte) '[').put(nextValues()), row < rows - 1 ? "]," : "]]}");
    }
  }

  private byte[] nextValues() {
    variant = (variant + 1) % VARIANTS;
    return values[variant];
  }

  private String name(int field) {
    return switch (format) {
      case JSON -> "";
      case LINE -> "s" + field + "=";
      case FLAT -> "\"s" + field + "\":";
    };
  }

  private static String number(Random random) {
    return String.format(Locale.ROOT, "%.3f", random.nextDouble() * 1000);
  }

  private static String tenOf(IntFunction<String> piece) {
    return IntStream.range(0, 10).mapToObj(piece).collect(Collectors.joining(","));
  }

  private ByteBuffer put(ByteBuffer out, long number) {
    int at = digits.length;
    long rest = number;
    do {
      digits[--at] = (byte) ('0' + rest % 10);
      rest /= 10;
    } while (rest > 0);
    return out.put(digits, at, digits.length - at);
  }

  private static ByteBuffer put(ByteBuffer out, String text) {
    for (int i = 0; i < text.length(); i++) {
      out.put((byte) text.charAt(i));
    }
    return out;
  }

  private static byte[] ascii(String text) {
    return text.getBytes(US_ASCII);
  }
}
