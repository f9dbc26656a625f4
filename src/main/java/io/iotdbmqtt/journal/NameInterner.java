package io.iotdbmqtt.journal;

import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Lets the messages in memory share their topics, client ids and users, which spares the collector
 * six objects a message. A name simply replaces another in its slot, so it needs no lock and has a
 * fixed size.
 */
final class NameInterner implements UnaryOperator<String> {
  private static final int SLOTS = 1 << 14;
  private static final int MAX_LENGTH = 128;

  private final @Nullable String[] names = new String[SLOTS];

  @Override
  public String apply(String name) {
    if (name.length() > MAX_LENGTH) {
      return name;
    }
    int slot = name.hashCode() & (SLOTS - 1);
    String known = names[slot];
    if (known != null && known.equals(name)) {
      return known;
    }
    names[slot] = name;
    return name;
  }
}
