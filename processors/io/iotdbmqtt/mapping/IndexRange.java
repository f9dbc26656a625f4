package io.iotdbmqtt.mapping;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A word with an index or a slice as in JSONPath: {@code topic[1]}, {@code topic[1:-1]}. */
record IndexRange(String word, int from, int to) {
  private static final int END = Integer.MAX_VALUE;
  private static final Pattern FORM =
      Pattern.compile("([a-z]+)(?:\\[(?:(-?\\d{1,4})|(-?\\d{1,4})?:(-?\\d{1,4})?)])?");

  static @Nullable IndexRange parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      return null;
    }
    if (form.group(2) != null) {
      int index = Integer.parseInt(form.group(2));
      return new IndexRange(form.group(1), index, index == -1 ? END : index + 1);
    }
    return new IndexRange(
        form.group(1),
        form.group(3) == null ? 0 : Integer.parseInt(form.group(3)),
        form.group(4) == null ? END : Integer.parseInt(form.group(4)));
  }

  List<String> of(List<String> all) {
    int first = place(from, all.size());
    return all.subList(first, Math.max(first, place(to, all.size())));
  }

  private static int place(int index, int size) {
    return index < 0 ? Math.max(0, size + index) : Math.min(size, index);
  }
}
