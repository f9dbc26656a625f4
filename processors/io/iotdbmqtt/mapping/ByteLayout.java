package io.iotdbmqtt.mapping;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import java.util.Base64;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The options {@code layout}, {@code hex} and {@code base64}: fields that are packed in bytes. */
final class ByteLayout {
  private static final CharMatcher BETWEEN_HEX_BYTES =
      CharMatcher.whitespace().or(CharMatcher.anyOf(":-"));

  private final List<ByteField> fields;
  private final OptionText option;
  private final Reference source;

  private ByteLayout(List<ByteField> fields, OptionText option, Reference source) {
    this.fields = fields;
    this.option = option;
    this.source = source;
  }

  static List<ByteField> fieldsOf(MappingOptions options) {
    OptionText layout = new OptionText("layout", options.getLayout());
    List<ByteField> fields =
        layout.pairs().stream().map(item -> ByteField.parse(layout, item)).toList();
    Set<String> names = new HashSet<>();
    for (ByteField field : fields) {
      if (!names.add(field.name())) {
        throw layout.bad("two fields are named " + Names.cite(field.name()));
      }
    }
    return fields;
  }

  /** Null if the route states none. */
  static @Nullable ByteLayout of(
      MappingOptions options, List<ByteField> fields, ReferenceParser references) {
    OptionText hex = new OptionText("hex", options.getHex());
    OptionText base64 = new OptionText("base64", options.getBase64());
    if (hex.isSet() && base64.isSet()) {
      throw base64.bad("it cannot stand beside the option hex");
    }
    OptionText option = hex.isSet() ? hex : base64;
    if (fields.isEmpty()) {
      if (option.isSet()) {
        throw option.bad("it needs the option layout");
      }
      return null;
    }
    if (!option.isSet()) {
      throw new OptionText("layout", options.getLayout())
          .bad("it needs the option hex or base64, or else mapping:binary");
    }
    return new ByteLayout(fields, option, references.parseOptional(option, option.stripped()));
  }

  int width() {
    return fields.size();
  }

  /**
   * The record with the fields that could be read.
   *
   * @param refusals takes the reason for each that could not
   */
  RecordContext addTo(RecordContext record, Consumer<RefusedException> refusals) {
    PayloadValue packed = source.find(record);
    if (packed == null || packed.type() == Type.NULL) {
      return record;
    }
    PayloadValue read = PayloadValue.empty(Type.OBJECT);
    try {
      readAll(bytesOf(packed), read, refusals);
    } catch (RefusedException e) {
      refusals.accept(e);
    }
    return packed == record.value() ? record.withValue(read) : record.withLayoutFields(read);
  }

  private void readAll(byte[] bytes, PayloadValue read, Consumer<RefusedException> refusals) {
    for (ByteField field : fields) {
      try {
        read.put(field.name(), field.readFrom(bytes));
      } catch (RefusedException e) {
        refusals.accept(e);
      }
    }
  }

  private byte[] bytesOf(PayloadValue packed) {
    if (packed.type() == Type.BYTES) {
      return packed.bytes();
    }
    String text = packed.text();
    try {
      if (option.name().equals("hex")) {
        return HexFormat.of()
            .parseHex(BETWEEN_HEX_BYTES.removeFrom(text.replace("0x", "").replace("0X", "")));
      }
      String standard =
          CharMatcher.whitespace().removeFrom(text).replace('-', '+').replace('_', '/');
      return Base64.getDecoder().decode(standard);
    } catch (IllegalArgumentException e) {
      String form = option.name().equals("hex") ? "pairs of hex digits" : "Base64";
      throw new RefusedException(option.name() + ": " + Names.cite(text) + " is not " + form);
    }
  }
}
