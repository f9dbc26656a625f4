package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import java.util.List;

/** The option {@code missing}: the words and numbers with which a sender says "no point". */
final class MissingValues {
  private final List<String> words;
  private final double[] numbers;
  private final boolean decimalComma;

  MissingValues(MappingOptions options) {
    words = new OptionText("missing", options.getMissing()).words();
    numbers = words.stream().filter(Numbers::isDecimal).mapToDouble(Double::parseDouble).toArray();
    decimalComma = options.isDecimalComma();
  }

  /** A null is always one of them. */
  boolean contains(PayloadValue value) {
    return switch (value.type()) {
      case NULL -> true;
      case PLAIN -> contains(value.number());
      default -> !words.isEmpty() && value.hasText() && contains(value.text());
    };
  }

  boolean contains(String text) {
    String word = text.strip();
    for (String candidate : words) {
      if (candidate.equalsIgnoreCase(word)) {
        return true;
      }
    }
    if (numbers.length == 0) {
      return false;
    }
    String number = decimalComma ? word.replace(',', '.') : word;
    return Numbers.isDecimal(number) && contains(Double.parseDouble(number));
  }

  private boolean contains(double number) {
    for (double candidate : numbers) {
      if (candidate == number) {
        return true;
      }
    }
    return false;
  }
}
