package io.iotdbmqtt.mapping.decode;

import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.EnumDescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto.Label;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.squareup.wire.Syntax;
import com.squareup.wire.schema.Field;
import com.squareup.wire.schema.Location;
import com.squareup.wire.schema.internal.parser.EnumElement;
import com.squareup.wire.schema.internal.parser.FieldElement;
import com.squareup.wire.schema.internal.parser.MessageElement;
import com.squareup.wire.schema.internal.parser.OneOfElement;
import com.squareup.wire.schema.internal.parser.ProtoFileElement;
import com.squareup.wire.schema.internal.parser.ProtoParser;
import com.squareup.wire.schema.internal.parser.TypeElement;
import java.util.Locale;
import java.util.Set;

/**
 * Does the part of {@code protoc}'s work that decoding needs: Wire parses a {@code .proto} file,
 * and its messages and enums become a descriptor. Options and services are left out, so they need
 * no definitions.
 */
final class ProtoFileParser {
  private static final Set<String> SCALARS =
      Set.of(
          "double float int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64 bool string bytes"
              .split(" "));

  private ProtoFileParser() {}

  /** A syntax error throws an {@link IllegalStateException} that names the line. */
  static FileDescriptorProto parse(String name, String source) {
    ProtoFileElement parsed = ProtoParser.Companion.parse(Location.get(name), source);
    boolean proto3 = parsed.getSyntax() == Syntax.PROTO_3;
    FileDescriptorProto.Builder file =
        FileDescriptorProto.newBuilder().setName(name).setSyntax(proto3 ? "proto3" : "proto2");
    if (parsed.getPackageName() != null) {
      file.setPackage(parsed.getPackageName());
    }
    file.addAllDependency(parsed.getImports()).addAllDependency(parsed.getWeakImports());
    for (String reexported : parsed.getPublicImports()) {
      file.addPublicDependency(file.getDependencyCount()).addDependency(reexported);
    }
    for (TypeElement type : parsed.getTypes()) {
      if (type instanceof MessageElement message) {
        file.addMessageType(message(message, proto3));
      } else if (type instanceof EnumElement values) {
        file.addEnumType(enumeration(values));
      }
    }
    return file.build();
  }

  private static DescriptorProto message(MessageElement parsed, boolean proto3) {
    DescriptorProto.Builder message = DescriptorProto.newBuilder().setName(parsed.getName());
    for (TypeElement type : parsed.getNestedTypes()) {
      if (type instanceof MessageElement nested) {
        message.addNestedType(message(nested, proto3));
      } else if (type instanceof EnumElement values) {
        message.addEnumType(enumeration(values));
      }
    }
    // The real oneofs must come before those that stand for optional fields.
    for (OneOfElement oneOf : parsed.getOneOfs()) {
      message.addOneofDeclBuilder().setName(oneOf.getName());
    }
    for (FieldElement field : parsed.getFields()) {
      message.addField(ordinaryField(field, message, proto3));
    }
    for (int i = 0; i < parsed.getOneOfs().size(); i++) {
      for (FieldElement field : parsed.getOneOfs().get(i).getFields()) {
        message.addField(field(field.getName(), field.getTag(), field.getType()).setOneofIndex(i));
      }
    }
    return message.build();
  }

  private static FieldDescriptorProto.Builder ordinaryField(
      FieldElement parsed, DescriptorProto.Builder message, boolean proto3) {
    String type = parsed.getType();
    if (type.startsWith("map<")) {
      String[] keyAndValue = type.substring("map<".length(), type.length() - 1).split(",");
      DescriptorProto.Builder entry =
          message.addNestedTypeBuilder().setName(parsed.getName() + "_MapEntry");
      entry.addField(field("key", 1, keyAndValue[0].strip()));
      entry.addField(field("value", 2, keyAndValue[1].strip()));
      entry.getOptionsBuilder().setMapEntry(true);
      return field(parsed.getName(), parsed.getTag(), entry.getName())
          .setLabel(Label.LABEL_REPEATED);
    }
    FieldDescriptorProto.Builder field = field(parsed.getName(), parsed.getTag(), type);
    if (parsed.getLabel() == Field.Label.REPEATED) {
      field.setLabel(Label.LABEL_REPEATED);
    } else if (proto3 && parsed.getLabel() == Field.Label.OPTIONAL) {
      field.setProto3Optional(true).setOneofIndex(message.getOneofDeclCount());
      message.addOneofDeclBuilder().setName("_" + parsed.getName());
    }
    return field;
  }

  /** The library finds out whether a type's name is that of a message or of an enum. */
  private static FieldDescriptorProto.Builder field(String name, int number, String type) {
    FieldDescriptorProto.Builder field =
        FieldDescriptorProto.newBuilder()
            .setName(name)
            .setNumber(number)
            .setLabel(Label.LABEL_OPTIONAL);
    return SCALARS.contains(type)
        ? field.setType(FieldDescriptorProto.Type.valueOf("TYPE_" + type.toUpperCase(Locale.ROOT)))
        : field.setTypeName(type);
  }

  private static EnumDescriptorProto enumeration(EnumElement parsed) {
    EnumDescriptorProto.Builder values = EnumDescriptorProto.newBuilder().setName(parsed.getName());
    parsed
        .getConstants()
        .forEach(
            value -> values.addValueBuilder().setName(value.getName()).setNumber(value.getTag()));
    return values.build();
  }
}
