package io.iotdbmqtt.cli;

import java.util.concurrent.TimeUnit;

/** Lengths of time, for people. */
final class Durations {
  private Durations() {}

  static String ofMillis(long millis) {
    return ofSeconds(TimeUnit.MILLISECONDS.toSeconds(millis));
  }

  static String ofSeconds(long seconds) {
    if (seconds < 120) {
      return seconds + " s";
    }
    long minutes = seconds / 60;
    if (minutes < 120) {
      return minutes + " min";
    }
    long hours = minutes / 60;
    return hours < 48 ? hours + " h" : hours / 24 + " days";
  }
}
