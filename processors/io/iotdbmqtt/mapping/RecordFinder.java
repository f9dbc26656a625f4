package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import java.util.List;
import java.util.function.Consumer;

/** Finds the records of a document, by the option {@code each}. A record becomes a row. */
final class RecordFinder {
  private final OptionText each;
  private final List<Pointer> paths;
  private final boolean optional;
  private final boolean entersBatch;

  RecordFinder(MappingOptions options) {
    each = new OptionText("each", options.getEach());
    paths =
        each.split(each.orElse(".").stripped(), '|').stream()
            .map(path -> Pointer.parse(each, path))
            .toList();
    if (paths.stream().anyMatch(path -> path.outward() > 0)) {
      throw each.bad("nothing lies around the payload, so ../ cannot stand here");
    }
    optional = options.isOptional();
    entersBatch =
        paths.stream()
            .anyMatch(path -> !path.steps().isEmpty() && path.steps().get(0).matches("\\*|\\d+"));
  }

  /** How many records can lie around a record. */
  int depth() {
    return paths.stream().mapToInt(RecordFinder::depthOf).max().orElse(0);
  }

  void find(RecordContext document, RowCollector rows, Consumer<RecordContext> records) {
    if (entersBatch || !document.value().isBatch()) {
      findInOne(document, rows, records);
    } else {
      unbatch(document, rows, element -> findInOne(element, rows, records));
    }
  }

  private void findInOne(
      RecordContext document, RowCollector rows, Consumer<RecordContext> records) {
    for (int i = 0; i < paths.size(); i++) {
      if (walk(document, paths.get(i).steps(), rows, records)) {
        return;
      }
    }
    refuseAbsent(rows);
  }

  /** False if the steps up to the first {@code *} lead nowhere. */
  private boolean walk(
      RecordContext from, List<String> steps, RowCollector rows, Consumer<RecordContext> records) {
    int star = steps.indexOf(Pointer.ANY);
    PayloadValue value = from.value();
    for (int i = 0; i < (star < 0 ? steps.size() : star) && value != null; i++) {
      value = value.child(steps.get(i));
    }
    if (value != null && star > 0 && value.isLoneElement()) {
      // In XML, a list of one looks like any other child.
      PayloadValue list = PayloadValue.empty(Type.ARRAY);
      list.append(value.asFirstElement());
      value = list;
    }
    if (value == null || (star >= 0 && !value.isContainer() && value.type() != Type.NULL)) {
      return false;
    }
    if (star >= 0) {
      List<String> rest = steps.subList(star + 1, steps.size());
      List<PayloadValue> matches = value.children();
      for (int i = 0; i < matches.size(); i++) {
        rows.enter("record", i + 1);
        PayloadValue match = matches.get(i);
        if (!walk(from.enterMatch(match), rest, rows, records) && match.isContainer()) {
          refuseAbsent(rows);
        }
      }
      rows.leave();
    } else if (value.isBatch()) {
      unbatch(steps.isEmpty() ? from : from.enter(value), rows, records);
    } else if (value.type() != Type.NULL) {
      records.accept(steps.isEmpty() ? from : from.enter(value));
    }
    return true;
  }

  private static void unbatch(
      RecordContext batch, RowCollector rows, Consumer<RecordContext> elements) {
    int number = 0;
    for (PayloadValue element : batch.value().children()) {
      rows.enter("record", ++number);
      if (element.isContainer()) {
        elements.accept(batch.replacedBy(element));
      } else if (element.type() != Type.NULL) {
        rows.refuse("a single value stands in a list of records");
      }
    }
    rows.leave();
  }

  private void refuseAbsent(RowCollector rows) {
    if (!optional) {
      rows.refuse("each: the message has no " + each.stripped());
    }
  }

  private static int depthOf(Pointer path) {
    List<String> steps = path.steps();
    boolean endsInName = !steps.isEmpty() && !steps.get(steps.size() - 1).equals(Pointer.ANY);
    return (int) steps.stream().filter(Pointer.ANY::equals).count() + (endsInName ? 1 : 0);
  }
}
