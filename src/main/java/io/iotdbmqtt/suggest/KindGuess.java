package io.iotdbmqtt.suggest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.CharMatcher;
import io.iotdbmqtt.mapping.PayloadInspector;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Encodings;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Guesses the kind of a payload, and parses it as that. */
final class KindGuess {
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cntrl}&&[^\\t\\r\\n]]");
  private static final Pattern LINE_PROTOCOL =
      Pattern.compile("[^\\s,=#]++(?:,\\S++)? [^\\s,=]++=\\S.*");
  private static final Pattern PAIR = Pattern.compile("[^=,;\\r\\n]++=");
  private static final Pattern WRAPPED = Pattern.compile("```|(//|/\\*).*+\\s++[{\\[]");
  private static final int MAX_LAYOUT_FIELDS = 16;

  private KindGuess() {}

  /** Chooses the draft's step, and gives the documents whose fields the options can point at. */
  static List<JsonNode> documents(byte[] payload, RouteDraft draft) {
    Optional<String> unicode = unicode(payload).filter(KindGuess::isText);
    if (unicode.isPresent()) {
      return ofText(unicode.get(), draft);
    }
    for (String kind : List.of("cbor", "msgpack")) {
      List<JsonNode> documents = decode(kind, payload);
      if (documents.size() == 1 && isRecords(documents.get(0))) {
        String name = kind.equals("cbor") ? "CBOR" : "MessagePack";
        return withSenml(kind, name, documents, draft);
      }
    }
    String latin = withoutPadding(new String(payload, ISO_8859_1));
    if (isText(latin) && latin.chars().filter(c -> c > 0x7f).count() * 4 < latin.length()) {
      draft.option(
          "charset", "ISO-8859-1", "The text is not UTF-8. It may be another, such as GBK.");
      return ofText(latin, draft);
    }
    useLayout(payload.length, draft);
    return List.of();
  }

  private static List<JsonNode> ofText(String text, RouteDraft draft) {
    if (WRAPPED.matcher(text).lookingAt()) {
      throw new RefusedException(
          "the sample starts with a comment or a Markdown fence; give only what the device sends");
    }
    byte[] utf8 = text.getBytes(UTF_8);
    if (text.startsWith("{") || text.startsWith("[")) {
      return ofJson(PayloadInspector.decode("json", utf8), draft);
    }
    if (text.startsWith("<")) {
      draft.useMapping("xml", "The payload is XML. Attributes and child elements are its fields.");
      return PayloadInspector.decode("xml", utf8);
    }
    String firstLine = text.lines().filter(line -> !line.startsWith("#")).findFirst().orElse("");
    if (LINE_PROTOCOL.matcher(firstLine).matches()) {
      boolean seconds = firstLine.matches(".* \\d{10}");
      draft.useFormatter(
          seconds ? "line?timeUnit=s" : "line",
          "The payload is line protocol%s. The topic's first level names the database."
              .formatted(seconds ? ", with times in seconds" : ""));
      return List.of();
    }
    List<JsonNode> pairs = PAIR.matcher(firstLine).lookingAt() ? decode("pairs", utf8) : List.of();
    if (!pairs.isEmpty()) {
      draft.useMapping("pairs", "The payload is a list of key=value.");
      return pairs;
    }
    List<JsonNode> lines = CsvGuess.lines(text, draft);
    if (!lines.isEmpty()) {
      return lines;
    }
    draft.useMapping("value", "The payload is one value. The topic's last level names it.");
    return decode("value", utf8);
  }

  private static List<JsonNode> ofJson(List<JsonNode> documents, RouteDraft draft) {
    JsonNode first = documents.get(0).isArray() ? documents.get(0).path(0) : documents.get(0);
    if (first.path("device").asText().startsWith("root.")
        && first.has("measurements")
        && first.has("values")) {
      boolean seconds = first.path("timestamp").asText().matches("\\d{10}");
      draft.useFormatter(
          seconds ? "json?timeUnit=s" : "json",
          "The payload is IoTDB's own JSON form" + (seconds ? ", with times in seconds." : "."));
      return List.of();
    }
    return withSenml("json", "JSON", documents, draft);
  }

  /** SenML's labels are letters in JSON, and numbers in CBOR. */
  private static List<JsonNode> withSenml(
      String kind, String name, List<JsonNode> documents, RouteDraft draft) {
    JsonNode pack = documents.get(0);
    String labels = kind.equals("cbor") ? "-?\\d|vlo" : "b[ntuvs]|bver|[nustv]|v[sbd]|ut|vlo";
    boolean isSenml =
        pack.isArray()
            && SampleField.keysOf(pack).allMatch(key -> key.matches(labels))
            && SampleField.keysOf(pack).anyMatch(key -> key.matches("b?n|0|-2"))
            && SampleField.keysOf(pack).anyMatch(key -> key.matches("v[sbd]?|s|[23458]"));
    if (isSenml && !kind.equals("msgpack")) {
      draft.useMapping(
          "senml", "The payload is SenML in " + name + ", which names its own series.");
      return List.of();
    }
    draft.useMapping(kind, "The payload is " + name + ".");
    return documents;
  }

  private static void useLayout(int length, RouteDraft draft) {
    draft.useMapping(
        "binary",
        "The payload is %s bytes of no form that describes itself. If it is Protocol Buffers, use"
                .formatted(length)
            + " mapping:protobuf with the device's .proto file.");
    draft.option(
        "layout",
        IntStream.range(0, Math.min(length, MAX_LAYOUT_FIELDS))
            .mapToObj(at -> "byte" + at + "=uint8@" + at)
            .collect(Collectors.joining(", ")),
        "Only a start, with a series for each of the first bytes. Take the real fields from the"
            + " device's manual, such as temp=int16be@0.");
  }

  /** A few packed bytes may happen to be valid CBOR too, but hardly a map with names. */
  private static boolean isRecords(JsonNode document) {
    JsonNode record = document.isArray() ? document.path(0) : document;
    return record.isObject()
        && !record.isEmpty()
        && record.properties().stream().allMatch(member -> isText(member.getKey()));
  }

  private static List<JsonNode> decode(String kind, byte[] payload) {
    try {
      return PayloadInspector.decode(kind, payload);
    } catch (RefusedException notOfThatKind) {
      return List.of();
    }
  }

  private static Optional<String> unicode(byte[] payload) {
    try {
      return Optional.of(withoutPadding(Encodings.decode(payload, UTF_8)));
    } catch (Encodings.UndecodableException e) {
      return Optional.empty();
    }
  }

  /** Some devices end their text with a NUL. Packed bytes often end in several, and are short. */
  private static String withoutPadding(String text) {
    String content = CharMatcher.is('\0').trimTrailingFrom(text);
    return (content.length() > 2 ? content : text).strip();
  }

  private static boolean isText(String text) {
    return !text.isEmpty() && !CONTROL.matcher(text).find();
  }
}
