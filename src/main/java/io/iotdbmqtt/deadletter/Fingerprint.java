package io.iotdbmqtt.deadletter;

import com.google.common.hash.Hashing;
import io.iotdbmqtt.message.Publication;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;

/**
 * The size of a dead letter, and a hash of each thing that it may have in common with a flood.
 * Making room reads these, since the letters themselves may fill a gigabyte.
 */
final class Fingerprint {
  private static final int COMPARED_NAME = 200;
  private static final int COMPARED_REASON = 40;

  /** A counter, a time or a UUID. */
  private static final Pattern SERIAL = Pattern.compile("[a-fA-F]*+\\d[\\w-]*+");

  private final ByteBuffer stored;

  /** The most telling first. Each one's position is part of the stored format. */
  enum Trait {
    CLIENT,
    TOPIC,
    USER,
    FIRST_TOPIC_LEVEL,
    TOPIC_PATTERN,
    CLIENT_PATTERN,
    REASON_PATTERN
  }

  Fingerprint(byte[] stored) {
    this.stored = ByteBuffer.wrap(stored);
  }

  static byte[] encode(DeadLetter letter, int size) {
    ByteBuffer out = ByteBuffer.allocate(Integer.BYTES * (1 + Trait.values().length)).putInt(size);
    for (Trait trait : Trait.values()) {
      out.putInt(Hashing.murmur3_32_fixed().hashUnencodedChars(textOf(trait, letter)).asInt());
    }
    return out.array();
  }

  private static String textOf(Trait trait, DeadLetter letter) {
    Publication message = letter.message();
    return switch (trait) {
      case CLIENT -> message.clientId();
      case TOPIC -> message.topic();
      case USER -> Objects.requireNonNullElse(message.user(), "");
      case FIRST_TOPIC_LEVEL ->
          pattern(StringUtils.substringBefore(message.topic(), '/'), COMPARED_NAME);
      case TOPIC_PATTERN -> pattern(message.topic(), COMPARED_NAME);
      case CLIENT_PATTERN -> pattern(message.clientId(), COMPARED_NAME);
      case REASON_PATTERN -> pattern(letter.reason(), COMPARED_REASON);
    };
  }

  private static String pattern(String text, int length) {
    return StringUtils.left(
        SERIAL.matcher(StringUtils.left(text, COMPARED_NAME)).replaceAll("#"), length);
  }

  int size() {
    return stored.getInt(0);
  }

  int hash(Trait trait) {
    return stored.getInt(Integer.BYTES * (1 + trait.ordinal()));
  }

  /** The client and the topic together. */
  long sender() {
    return (long) hash(Trait.CLIENT) << Integer.SIZE | Integer.toUnsignedLong(hash(Trait.TOPIC));
  }
}
