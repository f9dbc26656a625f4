package io.iotdbmqtt.suggest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.iotdbmqtt.mapping.PayloadInspector;
import io.iotdbmqtt.message.RefusedException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts the guesses about a sample's documents together into the options of a mapping. */
final class MappingGuess {
  private static final int MAX_LISTED = 20;
  private static final String DEVICE_COMMENT = "The path of the rows, from the topic's levels";

  private final TopicGuess topic;
  private final RouteDraft draft;
  private final RecordsGuess records;

  /** The fields that no option points at yet. */
  private final List<SampleField> unused;

  private @Nullable SampleField value;
  private @Nullable String device;
  private boolean hasOwnTime;

  private MappingGuess(RecordsGuess records, TopicGuess topic, RouteDraft draft) {
    this.records = records;
    this.topic = topic;
    this.draft = draft;
    unused = new ArrayList<>(records.fields());
  }

  static void addOptions(List<JsonNode> documents, TopicGuess topic, RouteDraft draft) {
    boolean bareValue = draft.kind().equals("value");
    draft.option("device", topic.device(!bareValue), DEVICE_COMMENT + ".");
    if (bareValue) {
      ValueSyntaxGuess.addOptions(documents, draft);
    } else if (!documents.isEmpty()) {
      expandEmbedded(documents, draft);
      new MappingGuess(RecordsGuess.of(documents), topic, draft).addAll(documents);
    }
  }

  private static void expandEmbedded(List<JsonNode> documents, RouteDraft draft) {
    if (!(documents.get(0) instanceof ObjectNode document)) {
      return;
    }
    List<String> pointers = new ArrayList<>();
    for (Map.Entry<String, JsonNode> member : List.copyOf(document.properties())) {
      String text = member.getValue().asText();
      if (text.startsWith("{\"") && SampleField.canPointAt(List.of(member.getKey()))) {
        try {
          byte[] json = text.getBytes(StandardCharsets.UTF_8);
          document.set(member.getKey(), PayloadInspector.decode("json", json).get(0));
          pointers.add("/" + member.getKey());
        } catch (RefusedException notJson) {
          draft.remark("/" + member.getKey() + " starts like JSON but is none, so it stays text.");
        }
      }
    }
    if (!pointers.isEmpty()) {
      draft.option("embedded", String.join(", ", pointers), "This text is itself JSON.");
    }
  }

  private void addAll(List<JsonNode> documents) {
    List<SampleField> ofSamples = ValueArraysGuess.addOptions(records, draft);
    if (!ofSamples.isEmpty()) {
      unused.removeAll(ofSamples);
      unused.replaceAll(SampleField::fromInside);
      addDevice(false);
      remarkNotStored(unused);
      return;
    }
    if (!records.each().isEmpty()) {
      draft.option("each", records.each(), "Each of these looks like a record, and becomes a row.");
    }
    addTime();
    boolean oneValue = addNameAndValue();
    RoleGuess.quality(unused, oneValue)
        .filter(quality -> RoleGuess.addWhere(quality, draft))
        .ifPresent(unused::remove);
    boolean toldApart = addDevice(!oneValue && (!records.each().isEmpty() || records.count() > 1));
    if (records.count() > 1 && !toldApart && !oneValue && !hasOwnTime) {
      tellRecordsApart(documents);
    }
    addOtherFields(oneValue);
    ValueSyntaxGuess.addOptions(
        records.fields().stream()
            .filter(field -> unused.contains(field) || field.equals(value))
            .flatMap(field -> field.values().stream())
            .toList(),
        draft);
  }

  private void addTime() {
    Optional<TimeGuess> time = TimeGuess.among(unused);
    if (time.isEmpty()) {
      draft.remark("No field looks like a time, so the rows get the receive time.");
      return;
    }
    time.get().addTo(draft, null);
    unused.removeAll(time.get().fields());
    hasOwnTime = time.get().fields().get(0).outward() == 0;
  }

  /** Whether each record is one value and what names it. */
  private boolean addNameAndValue() {
    Optional<SampleField> found = RoleGuess.value(unused);
    Optional<SampleField> name = records.keyed() ? Optional.empty() : RoleGuess.name(unused);
    // A lone record with an id and a value is more likely a device than a tag.
    boolean isLoneDevice =
        records.each().isEmpty()
            && records.count() == 1
            && name.filter(field -> field.isNamed("id|sensor")).isPresent();
    if (found.isEmpty() || (name.isEmpty() && !records.keyed()) || isLoneDevice) {
      return false;
    }
    value = found.get();
    draft.option(
        "name",
        name.map(SampleField::pointer).orElse("{key}"),
        "This seems to name the record's value.");
    draft.option("value", value.pointer(), "This seems to be that value.");
    if (name.filter(field -> field.allMatch("[^.]*\\p{L}[^.]*+(\\.[^.]++){1,20}")).isPresent()) {
      draft.option("split", ".", "The names have dots, so their parts become levels of the path.");
    }
    unused.remove(value);
    name.ifPresent(unused::remove);
    return true;
  }

  /**
   * Adds an id of each record to the path, the outermost first.
   *
   * @param inList whether the record is one of several, so that its name or type will do as an id
   * @return whether the path differs from record to record
   */
  private boolean addDevice(boolean inList) {
    List<String> parts = new ArrayList<>();
    boolean ownId = false;
    int outermost = unused.stream().mapToInt(SampleField::outward).max().orElse(0);
    for (int level = outermost; level >= 0; level--) {
      int outward = level;
      List<SampleField> own = unused.stream().filter(field -> field.outward() == outward).toList();
      boolean isElement = level == 0 ? inList && !records.keyed() : level < outermost;
      Optional<SampleField> id =
          (isElement ? RoleGuess.label(own) : RoleGuess.id(own))
              .filter(field -> outward > 0 || field.values().size() == records.count());
      if (id.isPresent() && !id.get().texts().stream().allMatch(topic::hasLevel)) {
        parts.add("{" + id.get().pointer() + "}");
        unused.remove(id.get());
        ownId = level == 0;
      }
    }
    if (records.keyed() && value == null && !ownId) {
      parts.add(draft.has("fields") ? "{key[-2]}" : "{key}");
      ownId = true;
    }
    if (!parts.isEmpty()) {
      device = topic.device(true) + "." + String.join(".", parts);
      draft.option(
          "device",
          device,
          DEVICE_COMMENT + " and what looks like an id: " + String.join(", ", parts) + ".");
    }
    return ownId;
  }

  /** Records of one device and one time would overwrite each other. */
  private void tellRecordsApart(List<JsonNode> documents) {
    if (documents.size() > 1) {
      draft.remark(
          "The records have no time or id of their own, so only the last is stored, and a dead"
              + " letter says so. Add the option time, or put a field into the device.");
      return;
    }
    if (records.each().isEmpty()) {
      draft.option("each", "/*", "Each element of the list becomes a row.");
    }
    draft.option(
        "device",
        (device == null ? topic.device(true) : device) + ".{key}",
        DEVICE_COMMENT
            + " and each record's place in its list, as it has no time or id of its own.");
  }

  /**
   * A mapping stores a record's own fields by itself, but not those around it or beside a value.
   */
  private void addOtherFields(boolean oneValue) {
    List<SampleField> others =
        unused.stream().filter(field -> oneValue || field.outward() > 0).toList();
    List<SampleField> stored =
        others.stream()
            .filter(field -> !draft.has("split") && field.canPointAt() && !isTime(field))
            .filter(
                field ->
                    field.outward() > 0 || (records.count() == 1 && field.allMatch("-?[\\d.]+")))
            .limit(MAX_LISTED)
            .toList();
    if (!stored.isEmpty()) {
      draft.option(
          "fields",
          (oneValue ? "" : "., ")
              + stored.stream().map(this::named).collect(Collectors.joining(", ")),
          "These fields of the message are stored with each record.");
    }
    remarkNotStored(others.stream().filter(field -> !stored.contains(field)).toList());
  }

  /** With a name of its own where the last key alone could be that of another field. */
  private String named(SampleField field) {
    boolean clashes = unused.stream().filter(other -> other.key().equals(field.key())).count() > 1;
    return clashes || field.path().size() > 1 || !field.isSingleValue()
        ? (clashes ? "outer_".repeat(field.outward()) : "")
            + String.join("_", field.path())
            + "="
            + field.pointer()
        : field.pointer();
  }

  private static boolean isTime(SampleField field) {
    return TimeGuess.of(field, List.of()).isPresent();
  }

  private void remarkNotStored(List<SampleField> fields) {
    if (!fields.isEmpty()) {
      draft.remark(
          "Not stored, unless you add them to the option fields: "
              + fields.stream()
                  .limit(MAX_LISTED)
                  .map(SampleField::pointer)
                  .collect(Collectors.joining(", "))
              + (fields.size() > MAX_LISTED ? " and more." : "."));
    }
  }
}
