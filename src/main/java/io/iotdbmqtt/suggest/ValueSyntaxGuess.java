package io.iotdbmqtt.suggest;

import com.fasterxml.jackson.databind.JsonNode;
import io.iotdbmqtt.format.Names;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Guesses the options for numbers that are written as text, and for words that mean no value. */
final class ValueSyntaxGuess {
  private static final Pattern NO_VALUE =
      Pattern.compile(
          "(?i)n/?a|nan|none|nil|-{1,4}|unavailable|unknown|undefined|-?inf|#N/A|#DIV/0!|#VALUE!");
  private static final Pattern DECIMAL_COMMA = Pattern.compile("-?\\d[\\d.]*,\\d+( ?\\D{1,5})?");
  private static final Pattern WITH_UNIT =
      Pattern.compile(
          "-?\\d+([.,]\\d+)? ?(%(RH|rH)?|°[CF]?|℃|℉|ppm|rpm|dBm?|lux|psi|m/s|m³|m3"
              + "| [CFKg]|[kmM]?(V|VA|Wh?|Hz|Pa|bar)|hPa|kg|mm|cm|mA| A)");

  private ValueSyntaxGuess() {}

  static void addOptions(List<JsonNode> values, RouteDraft draft) {
    List<String> texts =
        values.stream().filter(JsonNode::isTextual).map(SampleField::text).distinct().toList();
    String missing =
        texts.stream().filter(NO_VALUE.asMatchPredicate()).collect(Collectors.joining(", "));
    if (!missing.isEmpty()) {
      draft.option(
          "missing", missing, "This seems to mean no value. Stored, it would make a TEXT series.");
    }
    first(texts, DECIMAL_COMMA)
        .filter(text -> texts.stream().noneMatch(other -> other.matches("-?\\d+\\.\\d+")))
        .ifPresent(text -> draft.option("decimalComma", "true", text + " has a decimal comma."));
    first(texts, WITH_UNIT)
        .ifPresent(text -> draft.option("stripUnits", "true", text + " is a number with a unit."));
  }

  private static Optional<String> first(List<String> texts, Pattern pattern) {
    return texts.stream().filter(pattern.asMatchPredicate()).findFirst().map(Names::cite);
  }
}
