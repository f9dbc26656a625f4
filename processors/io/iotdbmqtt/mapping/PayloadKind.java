package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.decode.BareValueDecoder;
import io.iotdbmqtt.mapping.decode.CborDecoder;
import io.iotdbmqtt.mapping.decode.CsvDecoder;
import io.iotdbmqtt.mapping.decode.CsvSettings;
import io.iotdbmqtt.mapping.decode.Decoder;
import io.iotdbmqtt.mapping.decode.JsonDecoder;
import io.iotdbmqtt.mapping.decode.MessagePackDecoder;
import io.iotdbmqtt.mapping.decode.PairsDecoder;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.mapping.decode.ProtobufDecoder;
import io.iotdbmqtt.mapping.decode.ProtobufSchema;
import io.iotdbmqtt.mapping.decode.SenmlDecoder;
import io.iotdbmqtt.mapping.decode.XmlDecoder;
import io.iotdbmqtt.support.SetupException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What follows {@code mapping:}: a decoder, with the options that it takes and presets. */
enum PayloadKind {
  JSON,
  CSV,
  VALUE,
  SENML,
  BINARY,
  CBOR,
  MSGPACK,
  PROTOBUF,
  XML,
  PAIRS;

  static PayloadKind named(String name) {
    for (PayloadKind kind : values()) {
      if (kind.name().equalsIgnoreCase(name)) {
        return kind;
      }
    }
    throw new SetupException(
        "Bad mapping option syntax %s: write one of %s."
            .formatted(
                Names.cite(name),
                String.join(", ", Arrays.stream(values()).map(PayloadKind::uri).toList())));
  }

  /**
   * @param pointedAt the fields of a record that the options point at
   * @param home where a schema's path starts
   */
  Decoder decoder(MappingOptions options, MissingValues missing, Set<String> pointedAt, Path home) {
    return switch (this) {
      case JSON -> new JsonDecoder(missing::contains);
      case CSV -> new CsvDecoder(csvSettings(options, pointedAt));
      case VALUE -> new BareValueDecoder();
      case SENML -> new SenmlDecoder(new JsonDecoder(missing::contains));
      case BINARY -> message -> message.emit(PayloadValue.of(message.payload().bytes()));
      case CBOR -> new CborDecoder(true);
      case MSGPACK -> new MessagePackDecoder();
      case PROTOBUF -> protobuf(options, home);
      case XML -> new XmlDecoder();
      case PAIRS -> new PairsDecoder(separator(options), options.isDecimalComma());
    };
  }

  /** The stated options, checked against this kind, and with its presets. */
  MappingOptions complete(MappingOptions stated) {
    checkAllowed(stated);
    MappingOptions options = stated.copy();
    if (this == BINARY) {
      if (options.getLayout() == null) {
        throw new SetupException("mapping:binary needs the option layout, such as temp=int16be@0.");
      }
      options.setHex(".");
    } else if (this == VALUE && options.getLayout() == null && options.getName() == null) {
      options.setName("{topic[-1]}");
      if (options.getDevice() == null && options.getTable() == null) {
        options.setDevice("root.mqtt.{levels[:-1]}");
      }
    } else if (this == SENML) {
      options.setName(Objects.requireNonNullElse(stated.getName(), "/n"));
      options.setValue("/v");
      options.setTime("/t");
      options.setTimeUnit("s");
    }
    return options;
  }

  private void checkAllowed(MappingOptions stated) {
    boolean nests = List.of(JSON, CBOR, MSGPACK, PROTOBUF, XML).contains(this);
    boolean hasFields = this != SENML && (this != VALUE || stated.getLayout() != null);
    allow(nests, "each", stated.getEach());
    allow(nests || this == CSV || this == PAIRS, "embedded", stated.getEmbedded());
    allow(nests || stated.getEmbedded() != null, "keyBy", stated.getKeyBy());
    allow(nests || this == CSV, "interval", stated.getInterval());
    allow(hasFields, "fields", stated.getFields());
    allow(hasFields, "value", stated.getValue());
    allow(hasFields, "valueType", stated.getValueType());
    allow(this == CSV, "columns", stated.getColumns());
    allow(this == CSV || this == PAIRS, "separator", stated.getSeparator());
    allow(this == CSV, "skipHeader", stated.isSkipHeader() ? "true" : null);
    allow(this == CSV, "skipLines", stated.getSkipLines());
    allow(this == PROTOBUF, "schema", stated.getSchema());
    allow(this == PROTOBUF, "messageType", stated.getMessageType());
    allow(this != SENML, "layout", stated.getLayout());
    allow(this != SENML && this != BINARY, "hex", stated.getHex());
    allow(this != SENML && this != BINARY, "base64", stated.getBase64());
    allow(this != SENML, "time", stated.getTime());
    allow(this != SENML, "timeUnit", stated.getTimeUnit());
    allow(this != SENML, "timePattern", stated.getTimePattern());
  }

  private void allow(boolean allowed, String option, @Nullable String text) {
    if (text != null && !allowed) {
      throw new OptionText(option, text).bad("it is not for " + uri());
    }
  }

  private String uri() {
    return "mapping:" + name().toLowerCase(Locale.ROOT);
  }

  private static CsvSettings csvSettings(MappingOptions options, Set<String> pointedAt) {
    List<String> columns = new OptionText("columns", options.getColumns()).words();
    if (options.isSkipHeader() && columns.isEmpty()) {
      throw new OptionText("skipHeader", "true").bad("it needs the option columns");
    }
    // As an int, Camel would take any word for a duration of 0.
    OptionText skipLines = new OptionText("skipLines", options.getSkipLines()).orElse("0");
    if (!skipLines.stripped().matches("\\d{1,9}")) {
      throw skipLines.bad("it must be a number of lines");
    }
    return new CsvSettings(
        separator(options),
        columns,
        options.isSkipHeader(),
        Integer.parseInt(skipLines.stripped()),
        options.isDecimalComma(),
        pointedAt);
  }

  private static @Nullable String separator(MappingOptions options) {
    OptionText option = new OptionText("separator", options.getSeparator());
    return option.isSet() ? option.separator() : null;
  }

  private static Decoder protobuf(MappingOptions options, Path home) {
    OptionText file = new OptionText("schema", options.getSchema());
    OptionText type = new OptionText("messageType", options.getMessageType());
    if (!file.isSet()) {
      throw new SetupException(
          "mapping:protobuf needs the option schema: the path of a .proto file or a descriptor set.");
    }
    ProtobufSchema schema;
    try {
      Path inHome = home.resolve(file.stripped());
      Path inRoutes = home.resolve("routes").resolve(file.stripped());
      schema =
          new ProtobufSchema(Files.exists(inHome) || !Files.exists(inRoutes) ? inHome : inRoutes);
    } catch (ProtobufSchema.SchemaException | InvalidPathException e) {
      throw file.bad(String.valueOf(e.getMessage()));
    }
    try {
      return new ProtobufDecoder(schema, type.isSet() ? type.stripped() : null);
    } catch (ProtobufSchema.SchemaException e) {
      throw type.bad(String.valueOf(e.getMessage()));
    }
  }
}
