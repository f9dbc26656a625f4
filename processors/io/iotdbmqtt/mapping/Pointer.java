package io.iotdbmqtt.mapping;

import com.fasterxml.jackson.core.JsonPointer;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A JSON Pointer from a record. The first slash is optional, "." is the record itself, each "../"
 * goes out to the record around it, and "*" stands for the record's own key.
 */
record Pointer(int outward, List<String> steps) {
  static final String ANY = "*";
  private static final String OUT = "../";

  static Pointer parse(OptionText option, String text) {
    if (text.isEmpty() || text.startsWith("$.") || text.startsWith("$[") || text.contains("{")) {
      throw option.bad("it needs a JSON Pointer, such as /data/0/value");
    }
    int outward = 0;
    while (text.startsWith(OUT, outward * OUT.length())) {
      outward++;
    }
    String path = text.substring(outward * OUT.length());
    List<String> steps = new ArrayList<>();
    if (!path.equals(".") && !path.equals("/") && !path.isEmpty()) {
      JsonPointer rest = JsonPointer.compile(path.startsWith("/") ? path : "/" + path);
      for (; !rest.matches(); rest = rest.tail()) {
        steps.add(rest.getMatchingProperty());
      }
    }
    return new Pointer(outward, List.copyOf(steps));
  }

  /** Whether the text is a pointer even where a constant could stand. */
  static boolean isExplicit(String text) {
    return text.startsWith("/") || text.startsWith(OUT);
  }

  @Nullable PayloadValue find(RecordContext record) {
    RecordContext from = record;
    for (int i = 0; i < outward && from != null; i++) {
      from = from.outer();
    }
    PayloadValue value = from == null ? null : from.value();
    PayloadValue fromLayout = record.layoutFields();
    if (fromLayout != null && outward == 0 && steps.size() == 1) {
      PayloadValue field = fromLayout.child(steps.get(0));
      if (field != null) {
        return field;
      }
    }
    List<String> keys = record.keys();
    for (int i = 0; i < steps.size() && value != null; i++) {
      String step = steps.get(i);
      value = value.child(step.equals(ANY) && !keys.isEmpty() ? keys.get(keys.size() - 1) : step);
    }
    return value;
  }

  /** For a pointer with no {@code ../} and no {@code *}. */
  @Nullable PayloadValue findIn(PayloadValue object) {
    PayloadValue value = object;
    for (int i = 0; i < steps.size() && value != null; i++) {
      value = value.child(steps.get(i));
    }
    return value;
  }

  /** The last step that is a name; empty if there is none. */
  String name() {
    return steps.stream().filter(step -> !step.equals(ANY)).reduce("", (first, later) -> later);
  }
}
