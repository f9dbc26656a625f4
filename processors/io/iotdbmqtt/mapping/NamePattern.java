package io.iotdbmqtt.mapping;

import java.util.List;
import org.apiguardian.api.API;

/** A name in which {@code *} stands for any text. Matching never backtracks. */
@API(status = API.Status.INTERNAL)
public final class NamePattern {
  private final List<String> pieces;

  public NamePattern(String pattern) {
    pieces = List.of(pattern.split("\\*", -1));
  }

  public boolean matches(String name) {
    String first = pieces.get(0);
    if (pieces.size() == 1 || !name.startsWith(first)) {
      return name.equals(first);
    }
    int at = first.length();
    for (String piece : pieces.subList(1, pieces.size() - 1)) {
      at = name.indexOf(piece, at);
      if (at < 0) {
        return false;
      }
      at += piece.length();
    }
    String last = pieces.get(pieces.size() - 1);
    return name.length() - last.length() >= at && name.endsWith(last);
  }
}
