package io.iotdbmqtt.format;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.tsfile.read.common.parser.PathVisitor;
import org.apiguardian.api.API;

/**
 * Names as IoTDB takes them and prints them: quoted where it needs that, and nowhere else. A name
 * that it cannot take throws a {@link RefusedException}.
 */
@API(status = API.Status.INTERNAL)
public final class Names {
  private static final int MAX_DATABASE_LENGTH = 64;
  private static final int MAX_CITED = 80;
  private static final CharMatcher LINE_BREAKS = CharMatcher.anyOf("\n\r\u0085\u2028\u2029");

  private Names() {}

  /** Any text as exactly one node of a tree path, whatever dots and back-quotes it holds. */
  public static String node(String text) {
    String name = unreserved(text);
    return isPlain(name) ? name : "`" + withoutLineBreaks(name).replace("`", "``") + "`";
  }

  /** IoTDB refuses them even in back-quotes, so each is spelt out as its escape. */
  private static String withoutLineBreaks(String name) {
    return LINE_BREAKS.matchesNoneOf(name)
        ? name
        : name.replace("\n", "\\n")
            .replace("\r", "\\r")
            .replace("\u0085", "\\u0085")
            .replace("\u2028", "\\u2028")
            .replace("\u2029", "\\u2029");
  }

  /** As {@link #node}, but a name that is back-quoted already means what it means to IoTDB. */
  public static String writtenNode(String name) {
    boolean quoted = closingQuote(name, 0) == name.length() - 1 && !name.isEmpty();
    return node(quoted ? name.substring(1, name.length() - 1).replace("``", "`") : name);
  }

  /** A path that starts with {@code root}, each node read as by {@link #writtenNode}. */
  public static String path(String written) {
    return String.join(".", nodes(written));
  }

  /** The nodes of a {@link #path}, {@code root} and at least one more. */
  public static List<String> nodes(String written) {
    String path = written.strip();
    if (!path.regionMatches(true, 0, "root.", 0, 5)) {
      throw new RefusedException("the path " + cite(written) + " does not start with 'root.'");
    }
    List<String> nodes = new ArrayList<>(List.of("root"));
    for (int from = 5; from <= path.length(); ) {
      int end = endOfNode(path, from);
      if (end == from) {
        throw new RefusedException("the path " + cite(written) + " has an empty level");
      }
      nodes.add(writtenNode(path.substring(from, end)));
      from = end + 1;
    }
    return nodes;
  }

  /** The name of a table or a column. */
  public static String column(String text) {
    return unreserved(text).toLowerCase(Locale.ROOT);
  }

  /** The name of a database in the table model. */
  public static String database(String text) {
    if (text.isEmpty() || text.indexOf('.') >= 0 || text.length() > MAX_DATABASE_LENGTH) {
      throw new RefusedException(
          "the database name %s must have 1 to %s characters and no '.'"
              .formatted(cite(text), MAX_DATABASE_LENGTH));
    }
    return column(text);
  }

  /** Text from a payload as a reason cites it: short, on one line, in quotes. */
  public static String cite(String text) {
    return "'" + Text.printable(text, MAX_CITED) + "'";
  }

  /** The text, unless it holds half a surrogate pair, which UTF-8 would turn into a '?'. */
  public static String wellFormed(String text) {
    for (int at = 0; at < text.length(); ) {
      int c = text.codePointAt(at);
      if (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE) {
        throw new RefusedException("\\u%04x is half of a surrogate pair, not text".formatted(c));
      }
      at += Character.charCount(c);
    }
    return text;
  }

  private static String unreserved(String name) {
    if (name.isEmpty()) {
      throw new RefusedException("a name is empty");
    }
    return switch (wellFormed(name).toLowerCase(Locale.ROOT)) {
      case "time", "timestamp", "root" -> name + "_";
      default -> name;
    };
  }

  private static boolean isPlain(String name) {
    for (int at = 0; at < name.length(); at++) {
      char c = name.charAt(at);
      boolean letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
      if (!letter && !(c >= '0' && c <= '9') && !(c >= 0x2e80 && c <= 0x9fff)) {
        return false;
      }
    }
    return name.charAt(0) > '9' || !PathVisitor.isRealNumber(name);
  }

  private static int endOfNode(String path, int from) {
    int after = closingQuote(path, from) + 1;
    if (after > 0 && (after == path.length() || path.charAt(after) == '.')) {
      return after;
    }
    int dot = path.indexOf('.', from);
    return dot < 0 ? path.length() : dot;
  }

  /** Where the back-quote at {@code from} closes; -1 if there is none, or it stays open. */
  private static int closingQuote(String text, int from) {
    if (!text.startsWith("`", from)) {
      return -1;
    }
    int at = text.indexOf('`', from + 1);
    while (at >= 0 && text.startsWith("``", at)) {
      at = text.indexOf('`', at + 2);
    }
    return at;
  }
}
