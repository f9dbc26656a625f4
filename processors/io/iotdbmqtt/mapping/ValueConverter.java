package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.Values;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Row;
import java.math.BigDecimal;
import java.util.Map;
import java.util.TreeMap;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/**
 * Turns a value as the sender spells it into a point. The options apply in this order: {@code
 * replace}, {@code stripUnits}, {@code decimalComma}, {@code scale}, {@code offset}, {@code types}.
 */
final class ValueConverter {
  /** Exact arithmetic takes memory in proportion to an exponent. */
  private static final int MAX_EXPONENT = 400;

  private static final String COMMA_WARNING = "decimalComma";

  private final MissingValues missing;
  private final Map<String, String> replacements = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final boolean stripsUnits;
  private final boolean decimalComma;

  /** The route says that a comma is no decimal mark, as opposed to saying nothing. */
  private final boolean commaGroups;

  private final boolean readsCells;
  private final boolean doubtsCommas;

  ValueConverter(PayloadKind kind, MappingOptions options, MissingValues missing) {
    this.missing = missing;
    stripsUnits = options.isStripUnits();
    decimalComma = options.isDecimalComma();
    commaGroups = options.statesDecimalComma() && !decimalComma;
    readsCells = kind == PayloadKind.CSV;
    doubtsCommas =
        kind == PayloadKind.VALUE || kind == PayloadKind.XML || kind == PayloadKind.PAIRS;
    OptionText replace = new OptionText("replace", options.getReplace());
    for (OptionText.Pair pair : replace.pairs()) {
      if (pair.left() == null) {
        throw replace.bad("each item must be like text=value");
      }
      if (replacements.put(pair.left(), pair.right()) != null) {
        throw replace.bad(Names.cite(pair.left()) + " is replaced twice");
      }
    }
  }

  ForMessage forMessage(RowCollector rows) {
    return new ForMessage(rows);
  }

  /** The text of a time or an interval, with a point for its decimal comma if it has one. */
  String withDecimalPoint(PayloadValue value) {
    String word = value.text().strip();
    boolean mayHaveComma =
        decimalComma || (readsCells && !NumberSpellings.hasTwoReadings(word, ','));
    String number =
        mayHaveComma && word.indexOf(',') >= 0 ? NumberSpellings.withDecimalComma(word) : null;
    return number == null ? word : number;
  }

  /** Null for what is not a finite number, and so is stored as it is. */
  static @Nullable BigDecimal exactNumber(String text) {
    if (!Numbers.isDecimal(text)) {
      return null;
    }
    try {
      BigDecimal number = new BigDecimal(text);
      return Math.abs((long) number.scale()) <= MAX_EXPONENT ? number : null;
    } catch (NumberFormatException e) {
      return null;
    }
  }

  private static PayloadValue scaled(PayloadValue value, FieldRules.Rule rule) {
    String text = value.hasText() ? value.text().strip() : "";
    BigDecimal number = exactNumber(text);
    if (number == null) {
      if (Numbers.isDecimal(text)) {
        throw new RefusedException(Names.cite(text) + " is out of range for scale and offset");
      }
      return value;
    }
    number = rule.scale() == null ? number : number.multiply(rule.scale());
    number = rule.offset() == null ? number : number.add(rule.offset());
    return PayloadValue.of(Type.NUMBER, number.stripTrailingZeros().toPlainString());
  }

  private static void set(Row row, int field, PayloadValue value, @Nullable TSDataType stated) {
    switch (value.type()) {
      case PLAIN -> Values.setDouble(row, field, value.number(), stated);
      case NUMBER -> Values.setNumber(row, field, value.text(), stated);
      case BYTES -> row.setBlob(field, value.bytes());
      default -> {
        String text = value.text();
        if (stated == null
            && (value.type() == Type.TEXT || NumberSpellings.looksLikeId(text.strip()))) {
          row.setText(field, TSDataType.TEXT, Names.wellFormed(text));
        } else {
          Values.setText(row, field, text, stated);
        }
      }
    }
  }

  /** Converts the values of one message, and warns of what they leave in doubt. */
  final class ForMessage {
    private final RowCollector rows;
    private boolean sawDecimalComma;
    private @Nullable String pointBeforeThreeDigits;

    private ForMessage(RowCollector rows) {
      this.rows = rows;
    }

    void write(PayloadValue sent, FieldRules.Rule rule, Row row, int field) {
      PayloadValue value = replacements.isEmpty() ? sent : replaced(sent);
      boolean staysText = rule.type() == TSDataType.TEXT || rule.type() == TSDataType.STRING;
      if (!staysText && (value.type() == Type.WORD || (stripsUnits && value.type() == Type.TEXT))) {
        String number = respelt(value.text().strip());
        if (number != null && missing.contains(number)) {
          return;
        }
        value = number == null ? value : PayloadValue.of(Type.NUMBER, number);
      }
      if (!staysText
          && value.type() != Type.TEXT
          && (rule.scale() != null || rule.offset() != null)) {
        value = scaled(value, rule);
      }
      set(row, field, value, rule.type());
    }

    private PayloadValue replaced(PayloadValue value) {
      String other = value.hasText() ? replacements.get(value.text().strip()) : null;
      return other == null ? value : PayloadValue.of(Type.WORD, other);
    }

    /** The number that the text means, as Java writes it. Null if the text is to stay as it is. */
    private @Nullable String respelt(String text) {
      if (!(stripsUnits || decimalComma || commaGroups || readsCells || doubtsCommas)) {
        return null;
      }
      if (readsCells && NumberSpellings.isSpreadsheetError(text)) {
        throw new RefusedException(
            Names.cite(text) + " is a spreadsheet's error; the option missing can pass over it");
      }
      String word = (readsCells ? NumberSpellings.plainCell(text) : text).replace('\u2212', '-');
      if (!NumberSpellings.mayBeNumber(word)) {
        return null;
      }
      if (Numbers.isDecimal(word)) {
        checkPoint(word);
        return word.equals(text) ? null : word;
      }
      String bare = stripsUnits ? NumberSpellings.beforeUnit(word) : null;
      if (bare != null && Numbers.isDecimal(bare)) {
        checkPoint(bare);
        return bare;
      }
      return withoutMarks(bare == null ? word : bare, readsCells || bare != null);
    }

    /**
     * @param isMeantAsNumber whether to take the one reading that it has, with no option
     */
    private @Nullable String withoutMarks(String word, boolean isMeantAsNumber) {
      if (commaGroups && NumberSpellings.hasTwoReadings(word, ',')) {
        return NumberSpellings.withGroups(word);
      }
      String number = NumberSpellings.withDecimalComma(word);
      if (number != null && !decimalComma) {
        if (word.startsWith(",") || !(isMeantAsNumber || doubtsCommas)) {
          return null;
        }
        if (!isMeantAsNumber || NumberSpellings.hasTwoReadings(word, ',')) {
          warnOfComma(word, "is stored as text, since its comma may be a decimal mark or not");
          return null;
        }
        sawDecimalComma = true;
        warnOfMixedMarks();
      }
      return number == null && (isMeantAsNumber || commaGroups)
          ? NumberSpellings.withGroups(word)
          : number;
    }

    private void checkPoint(String number) {
      if (NumberSpellings.hasTwoReadings(number, '.')) {
        if (decimalComma) {
          throw new RefusedException(
              Names.cite(number)
                  + " may mean thousands or a fraction, where a decimal comma is stated");
        }
        pointBeforeThreeDigits = number;
        warnOfMixedMarks();
      }
    }

    private void warnOfMixedMarks() {
      if (sawDecimalComma && pointBeforeThreeDigits != null) {
        warnOfComma(
            pointBeforeThreeDigits, "is read as a fraction, beside numbers with a decimal comma");
      }
    }

    private void warnOfComma(String word, String problem) {
      if (!rows.hasWarned(COMMA_WARNING)) {
        rows.warn(
            new PayloadWarning(
                COMMA_WARNING,
                "A number in a payload has two readings.",
                "State decimalComma: true in the mapping if the sender writes 1,5 for one and a"
                    + " half, or decimalComma: false if it writes 1,500 for fifteen hundred.",
                Names.cite(word) + " " + problem + "."));
      }
    }
  }
}
