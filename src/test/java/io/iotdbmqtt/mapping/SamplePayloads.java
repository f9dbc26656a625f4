package io.iotdbmqtt.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.cbor.databind.CBORMapper;
import com.google.protobuf.CodedOutputStream;
import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.support.DryRun;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.apache.camel.CamelContext;
import org.apache.camel.impl.DefaultCamelContext;
import org.msgpack.core.MessageBufferPacker;
import org.msgpack.core.MessagePack;

/** A time and ten numbers in each kind of payload, with the mapping that reads them. */
final class SamplePayloads {
  static final long TIME = 1_760_000_000_000L;
  static final int FIELDS = 10;

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final ObjectMapper CBOR = new CBORMapper();

  private SamplePayloads() {}

  /** One that opens no store. */
  static CamelContext dryContext() {
    CamelContext context = new DefaultCamelContext();
    DryRun.mark(context, null);
    return context;
  }

  static Mapping mapping(PayloadKind kind, FormatOptions format, CamelContext context) {
    MappingOptions options = new MappingOptions();
    options.setDevice("root.bench.{topic[1]}");
    if (kind != PayloadKind.SENML && kind != PayloadKind.VALUE) {
      options.setTime("/ts");
    }
    if (kind == PayloadKind.BINARY) {
      options.setLayout("ts=int64be@0, " + each(", ", i -> "s" + i + "=float64be@" + (8 + 8 * i)));
    } else if (kind == PayloadKind.PROTOBUF) {
      options.setSchema(schema().toString());
    }
    return new Mapping(
        kind,
        kind.complete(options),
        kind == PayloadKind.SENML ? format.withTimeUnit("s") : format,
        context);
  }

  /** A bare value is only one number. */
  static byte[] of(PayloadKind kind, Random random) {
    double[] values = random.ints(FIELDS, 0, 1_000_000).mapToDouble(n -> n / 1000.0).toArray();
    Map<String, Object> record = new LinkedHashMap<>(Map.of("ts", TIME));
    IntStream.range(0, FIELDS).forEach(i -> record.put("s" + i, values[i]));
    try {
      return switch (kind) {
        case JSON -> JSON.writeValueAsBytes(record);
        case CBOR -> CBOR.writeValueAsBytes(record);
        case CSV ->
            utf8(
                "ts,"
                    + each(",", i -> "s" + i)
                    + "\n"
                    + TIME
                    + ","
                    + each(",", i -> "" + values[i]));
        case VALUE -> utf8("" + values[0]);
        case PAIRS -> utf8("ts=" + TIME + "," + each(",", i -> "s" + i + "=" + values[i]));
        case XML ->
            utf8(
                "<r ts='"
                    + TIME
                    + "'>"
                    + each("", i -> "<s" + i + ">" + values[i] + "</s" + i + ">")
                    + "</r>");
        case SENML ->
            CBOR.writeValueAsBytes(
                IntStream.range(0, FIELDS)
                    .mapToObj(
                        i ->
                            new TreeMap<>(
                                Map.<String, Object>of(
                                    "0", "s" + i, "1", "Cel", "2", values[i], "6", TIME / 1000)))
                    .toList());
        case BINARY -> binary(values);
        case MSGPACK -> messagePack(values);
        case PROTOBUF -> protobuf(values);
      };
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static byte[] gzip(byte[] plain) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(plain);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return packed.toByteArray();
  }

  private static byte[] binary(double[] values) {
    ByteBuffer bytes = ByteBuffer.allocate(8 + 8 * FIELDS).putLong(TIME);
    bytes.asDoubleBuffer().put(values);
    return bytes.array();
  }

  private static byte[] messagePack(double[] values) throws IOException {
    try (MessageBufferPacker out = MessagePack.newDefaultBufferPacker()) {
      out.packMapHeader(1 + FIELDS).packString("ts").packLong(TIME);
      for (int i = 0; i < FIELDS; i++) {
        out.packString("s" + i).packDouble(values[i]);
      }
      return out.toByteArray();
    }
  }

  private static byte[] protobuf(double[] values) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    CodedOutputStream out = CodedOutputStream.newInstance(bytes);
    out.writeInt64(1, TIME);
    for (int i = 0; i < FIELDS; i++) {
      out.writeDouble(2 + i, values[i]);
    }
    out.flush();
    return bytes.toByteArray();
  }

  private static Path schema() {
    try {
      Path file = Files.createTempFile("sample", ".proto");
      file.toFile().deleteOnExit();
      String fields = each("", i -> "double s" + i + " = " + (2 + i) + ";");
      return Files.writeString(
          file, "syntax = 'proto3'; message R { int64 ts = 1; " + fields + "}");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String each(String between, IntFunction<String> piece) {
    return IntStream.range(0, FIELDS).mapToObj(piece).collect(Collectors.joining(between));
  }

  private static byte[] utf8(String text) {
    return text.getBytes(UTF_8);
  }
}
