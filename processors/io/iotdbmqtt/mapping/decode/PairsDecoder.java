package io.iotdbmqtt.mapping.decode;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** {@code soc=81,mode=auto}: one record, whose pairs stand apart by a separator or by lines. */
@API(status = API.Status.INTERNAL)
public final class PairsDecoder implements Decoder {
  private static final List<String> USUAL_SEPARATORS = List.of(",", ";", "&", "\t", " ");
  private static final Pattern FRACTION = Pattern.compile("\\d[^=]*");

  private final @Nullable String separator;
  private final boolean decimalComma;

  /**
   * @param separator null to take the first usual one that stands between two pairs
   */
  public PairsDecoder(@Nullable String separator, boolean decimalComma) {
    this.separator = separator;
    this.decimalComma = decimalComma;
  }

  @Override
  public void decode(DecodeContext message) {
    PayloadValue record = PayloadValue.empty(Type.OBJECT);
    message
        .payload()
        .text()
        .lines()
        .filter(line -> !line.isBlank() && !line.startsWith("#"))
        .forEach(line -> addLine(line.strip(), record, message));
    if (!record.children().isEmpty()) {
      message.emit(record);
    }
  }

  private void addLine(String line, PayloadValue record, DecodeContext message) {
    String between = separator == null ? separatorOf(line, message) : separator;
    List<String> items = split(line, between, message);
    for (int i = 0; i < items.size(); i++) {
      message.countValue(0);
      String item = items.get(i);
      boolean cutNumber =
          between.equals(",")
              && i + 1 < items.size()
              && endsInNumber(item)
              && FRACTION.matcher(items.get(i + 1)).matches();
      if (cutNumber) {
        item += "," + items.get(++i);
      }
      try {
        if (cutNumber && !decimalComma) {
          throw new RefusedException(
              Names.cite(item) + " has a comma in its value; see the option decimalComma");
        }
        addPair(item, record);
      } catch (RefusedException e) {
        message.rows().refuse(e);
      }
    }
  }

  private static boolean endsInNumber(String item) {
    return Numbers.isDecimal(item.substring(item.indexOf('=') + 1).strip());
  }

  private static void addPair(String item, PayloadValue record) {
    if (item.isBlank()) {
      return;
    }
    ControlCharacters.refuseIn(item);
    int sign = item.indexOf('=');
    if (sign < 0 || item.substring(0, sign).isBlank()) {
      throw new RefusedException(Names.cite(item.strip()) + " is not like name=value");
    }
    String value = item.substring(sign + 1).strip();
    record.put(
        unquoted(item.substring(0, sign).strip()),
        value.isEmpty()
            ? PayloadValue.empty(Type.NULL)
            : PayloadValue.of(Type.WORD, unquoted(value)));
  }

  /** A comma, unless only another separator cuts the line into several pairs. */
  private static String separatorOf(String line, DecodeContext message) {
    for (String candidate : USUAL_SEPARATORS) {
      if (line.contains(candidate)) {
        List<String> items = split(line, candidate, message);
        long pairs = items.stream().filter(item -> item.indexOf('=') > 0).count();
        // Spaces are also part of names and values, so they must account for the whole line.
        boolean whole = items.stream().allMatch(item -> item.isEmpty() || item.indexOf('=') > 0);
        if (candidate.equals(" ") ? pairs > 1 && whole : pairs > 1 || (whole && items.size() > 1)) {
          return candidate;
        }
      }
    }
    return ",";
  }

  /** At each separator, but for those in a value that stands in double quotes. */
  private static List<String> split(String line, String between, DecodeContext message) {
    List<String> items = new ArrayList<>();
    int from = 0;
    char lastSeen = 0;
    for (int at = 0; at < line.length(); at++) {
      char c = line.charAt(at);
      if (c == '"' && lastSeen == '=') {
        at = Math.max(at, line.indexOf('"', at + 1));
      } else if (line.startsWith(between, at)) {
        message.checkRoomFor(items.size());
        items.add(line.substring(from, at));
        from = at + between.length();
        at = from - 1;
      }
      lastSeen = c == ' ' ? lastSeen : c;
    }
    items.add(line.substring(from));
    return items;
  }

  private static String unquoted(String text) {
    boolean quoted = text.length() > 1 && text.startsWith("\"") && text.endsWith("\"");
    return quoted ? text.substring(1, text.length() - 1) : text;
  }
}
