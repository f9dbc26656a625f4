package io.iotdbmqtt.support;

import com.google.common.base.Throwables;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Makes text from outside safe for a log line or a terminal. */
@API(status = API.Status.INTERNAL)
public final class Text {
  private static final int USUAL_LIMIT = 300;

  private Text() {}

  /** One line of bounded length, with control characters escaped. */
  public static String printable(@Nullable String text) {
    return printable(text, USUAL_LIMIT);
  }

  public static String printable(@Nullable String text, int limit) {
    if (text == null) {
      return "";
    }
    StringBuilder line = new StringBuilder();
    text.codePoints().limit(limit).forEach(c -> appendEscaped(line, c));
    return text.codePointCount(0, text.length()) > limit ? line + "..." : line.toString();
  }

  private static void appendEscaped(StringBuilder line, int c) {
    int type = Character.getType(c);
    boolean reordersText = (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    if (c == '\n') {
      line.append("\\n");
    } else if (type == Character.CONTROL
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR
        || reordersText) {
      line.append(String.format("\\u%04x", c));
    } else {
      line.appendCodePoint(c);
    }
  }

  /** What went wrong, in the words of a {@link SetupException} or else of the root cause. */
  public static String cause(Throwable failure) {
    List<Throwable> chain = Throwables.getCausalChain(failure);
    Throwable best =
        chain.stream()
            .filter(SetupException.class::isInstance)
            .findFirst()
            .orElse(chain.get(chain.size() - 1));
    return best.getMessage() == null ? best.toString() : best.getMessage();
  }
}
