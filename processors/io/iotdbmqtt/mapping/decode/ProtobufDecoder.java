package io.iotdbmqtt.mapping.decode;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One Protocol Buffers message of a known type. Its fields have the schema's names. In proto3 a
 * sender leaves out a 0 or a false, so such a field is a reading all the same.
 */
@API(status = API.Status.INTERNAL)
public final class ProtobufDecoder implements Decoder {
  /** A shorter payload cannot pass a limit, since each level of nesting takes two bytes. */
  private static final int COUNTED_FROM_BYTES = 2 * JsonParsing.MAX_NESTING;

  private static final String UNKNOWN_FIELD = "protobuf-field";

  private final Descriptor type;

  /** A schema that cannot be used throws a {@link ProtobufSchema.SchemaException}. */
  public ProtobufDecoder(ProtobufSchema schema, @Nullable String messageType) {
    type = schema.messageType(messageType);
  }

  @Override
  public void decode(DecodeContext message) {
    byte[] bytes = message.payload().bytes();
    try {
      if (bytes.length > COUNTED_FROM_BYTES) {
        message.checkRoomFor(ProtobufValueCounter.count(bytes, type));
      }
      Message parsed = DynamicMessage.newBuilder(type).mergeFrom(bytes).buildPartial();
      if (parsed.getAllFields().isEmpty() && !parsed.getUnknownFields().asMap().isEmpty()) {
        throw new IOException("none of its fields is in the schema");
      }
      message.emit(message(parsed, 0, message));
    } catch (IOException | DateTimeException | ArithmeticException e) {
      throw new RefusedException(
          "the payload is no protobuf message of the type %s: %s"
              .formatted(type.getFullName(), Text.printable(Text.cause(e))));
    }
  }

  private static PayloadValue message(Message parsed, int depth, DecodeContext decoding)
      throws IOException {
    checkUnknownFields(parsed, decoding);
    Descriptor type = parsed.getDescriptorForType();
    PayloadValue wellKnown =
        type.getFile().getPackage().equals("google.protobuf")
            ? wellKnown(parsed, depth, decoding)
            : null;
    if (wellKnown != null) {
      return wellKnown;
    }
    PayloadValue object = PayloadValue.empty(Type.OBJECT);
    for (FieldDescriptor field : type.getFields()) {
      if (field.isRepeated() || parsed.hasField(field) || standsForZero(field)) {
        object.put(field.getName(), field(parsed, field, depth + 1, decoding));
      }
    }
    return object;
  }

  private static boolean standsForZero(FieldDescriptor field) {
    return !field.hasPresence()
        && field.getJavaType() != FieldDescriptor.JavaType.STRING
        && field.getJavaType() != FieldDescriptor.JavaType.BYTE_STRING;
  }

  /** A known number among them came with another wire type, and would be read as 0. */
  private static void checkUnknownFields(Message parsed, DecodeContext decoding)
      throws IOException {
    for (int number : parsed.getUnknownFields().asMap().keySet()) {
      Descriptor type = parsed.getDescriptorForType();
      FieldDescriptor known = type.findFieldByNumber(number);
      if (known != null && known.getType() != FieldDescriptor.Type.ENUM) {
        throw new IOException(
            "the field " + known.getName() + " has another type than the schema's");
      }
      if (!decoding.rows().hasWarned(UNKNOWN_FIELD)) {
        decoding
            .rows()
            .warn(
                new PayloadWarning(
                    UNKNOWN_FIELD,
                    "A protobuf message has a field that its schema lacks, which is not stored.",
                    "Give the mapping's option schema the file that the sender uses.",
                    "The schema of %s lacks the field number %s or its value, which is not stored."
                        .formatted(type.getFullName(), number)));
      }
    }
  }

  /** The types that protobuf's JSON form writes as plain values. Null for any other. */
  private static @Nullable PayloadValue wellKnown(Message parsed, int depth, DecodeContext decoding)
      throws IOException {
    Descriptor type = parsed.getDescriptorForType();
    List<FieldDescriptor> fields = type.getFields();
    if (type.getName().equals("Timestamp") || type.getName().equals("Duration")) {
      long seconds = (Long) parsed.getField(fields.get(0));
      int nanos = (Integer) parsed.getField(fields.get(1));
      return type.getName().equals("Timestamp")
          ? PayloadValue.of(Type.WORD, Instant.ofEpochSecond(seconds, nanos).toString())
          : PayloadValue.of(BigDecimal.valueOf(seconds).add(BigDecimal.valueOf(nanos, 9)));
    }
    if (type.getName().equals("Value")) {
      FieldDescriptor set = parsed.getOneofFieldDescriptor(type.getOneofs().get(0));
      return set == null || set.getType() == FieldDescriptor.Type.ENUM
          ? PayloadValue.empty(Type.NULL)
          : field(parsed, set, depth, decoding);
    }
    boolean wraps = type.getName().endsWith("Value") || type.getName().equals("Struct");
    return wraps && fields.size() == 1 ? field(parsed, fields.get(0), depth, decoding) : null;
  }

  private static PayloadValue field(
      Message parsed, FieldDescriptor field, int depth, DecodeContext decoding) throws IOException {
    if (!field.isRepeated()) {
      return single(field, parsed.getField(field), depth, decoding);
    }
    decoding.countValue(depth);
    PayloadValue all = PayloadValue.empty(field.isMapField() ? Type.OBJECT : Type.ARRAY);
    for (Object element : (List<?>) parsed.getField(field)) {
      if (field.isMapField()) {
        List<FieldDescriptor> entry = field.getMessageType().getFields();
        all.put(
            field((Message) element, entry.get(0), depth, decoding).text(),
            field((Message) element, entry.get(1), depth + 1, decoding));
      } else {
        all.append(single(field, element, depth + 1, decoding));
      }
    }
    return all;
  }

  private static PayloadValue single(
      FieldDescriptor field, Object value, int depth, DecodeContext decoding) throws IOException {
    decoding.countValue(depth);
    return switch (field.getType()) {
      case DOUBLE -> PayloadValue.of((double) (Double) value);
      case FLOAT -> PayloadValue.of((float) (Float) value);
      case UINT32, FIXED32 -> PayloadValue.of(Integer.toUnsignedLong((Integer) value));
      case UINT64, FIXED64 -> PayloadValue.ofUnsigned((Long) value);
      case INT32, SINT32, SFIXED32, INT64, SINT64, SFIXED64 ->
          PayloadValue.of(((Number) value).longValue());
      case BOOL, STRING -> PayloadValue.of(Type.WORD, value.toString());
      case BYTES -> PayloadValue.of(((ByteString) value).toByteArray());
      case ENUM -> PayloadValue.of(Type.TEXT, nameOf((EnumValueDescriptor) value));
      case MESSAGE, GROUP -> message((Message) value, depth, decoding);
    };
  }

  /** The digits of a value that the schema does not know. */
  private static String nameOf(EnumValueDescriptor value) {
    return value.getType().findValueByNumber(value.getNumber()) == null
        ? Integer.toString(value.getNumber())
        : value.getName();
  }
}
