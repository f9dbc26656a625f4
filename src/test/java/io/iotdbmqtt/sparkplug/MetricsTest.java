package io.iotdbmqtt.sparkplug;

import static io.iotdbmqtt.sparkplug.Messages.TIME;
import static io.iotdbmqtt.sparkplug.Messages.alias;
import static io.iotdbmqtt.sparkplug.Messages.metric;
import static io.iotdbmqtt.sparkplug.Messages.payload;
import static io.iotdbmqtt.sparkplug.Messages.payloadAt;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.io.InputStream;
import java.math.BigInteger;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.DeflaterInputStream;
import org.eclipse.tahu.message.SparkplugBPayloadEncoder;
import org.eclipse.tahu.message.model.DataSet;
import org.eclipse.tahu.message.model.DataSetDataType;
import org.eclipse.tahu.message.model.Metric.MetricBuilder;
import org.eclipse.tahu.message.model.MetricDataType;
import org.eclipse.tahu.message.model.Row;
import org.eclipse.tahu.message.model.SparkplugBPayload;
import org.eclipse.tahu.message.model.SparkplugBPayload.SparkplugBPayloadBuilder;
import org.eclipse.tahu.message.model.Value;
import org.eclipse.tahu.protobuf.SparkplugBProto.DataType;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Metric;
import org.eclipse.tahu.protobuf.SparkplugBProto.Payload.Template;
import org.eclipse.tahu.util.CompressionAlgorithm;
import org.eclipse.tahu.util.PayloadUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The types, times and quality of metrics. */
class MetricsTest extends SparkplugFixture {
  static Stream<Arguments> tahusValues() {
    return Stream.of(
        Arguments.of(MetricDataType.Int8, (byte) -128, "m -128 INT32"),
        Arguments.of(MetricDataType.Int16, (short) -12, "m -12 INT32"),
        Arguments.of(MetricDataType.Int32, Integer.MIN_VALUE, "m -2147483648 INT32"),
        Arguments.of(MetricDataType.Int64, Long.MIN_VALUE, "m -9223372036854775808 INT64"),
        Arguments.of(MetricDataType.UInt8, (short) 255, "m 255 INT32"),
        Arguments.of(MetricDataType.UInt16, 65535, "m 65535 INT32"),
        Arguments.of(MetricDataType.UInt32, 4294967295L, "m 4294967295 INT64"),
        Arguments.of(MetricDataType.UInt64, BigInteger.TWO.pow(62), "m 4611686018427387904 INT64"),
        Arguments.of(
            MetricDataType.UInt64,
            BigInteger.TWO.pow(63),
            "dead: 'm': the UInt64 9223372036854775808 does not fit INT64"),
        Arguments.of(MetricDataType.Float, 0.1f, "m 0.1 FLOAT"),
        Arguments.of(MetricDataType.Double, 0.1, "m 0.1"),
        Arguments.of(MetricDataType.Boolean, false, "m false"),
        Arguments.of(MetricDataType.String, "007", "m 007 TEXT"),
        Arguments.of(MetricDataType.Text, "温度", "m 温度"),
        Arguments.of(MetricDataType.UUID, "a-b", "m a-b"),
        Arguments.of(MetricDataType.DateTime, new Date(5), "m 5 TIMESTAMP"),
        Arguments.of(MetricDataType.Bytes, new byte[] {1, -1}, "m 0x01ff BLOB"),
        Arguments.of(MetricDataType.Int8Array, new Byte[] {-1, 2}, "m/0 -1 INT32|m/1 2 INT32"),
        Arguments.of(MetricDataType.Int16Array, new Short[] {-300}, "m/0 -300 INT32"),
        Arguments.of(MetricDataType.UInt8Array, new Short[] {250}, "m/0 250 INT32"),
        Arguments.of(MetricDataType.UInt16Array, new Integer[] {65000}, "m/0 65000 INT32"),
        Arguments.of(MetricDataType.UInt32Array, new Long[] {4000000000L}, "m/0 4000000000 INT64"),
        Arguments.of(MetricDataType.Int64Array, new Long[] {-5L}, "m/0 -5 INT64"),
        Arguments.of(MetricDataType.FloatArray, new Float[] {1.5f}, "m/0 1.5 FLOAT"),
        Arguments.of(MetricDataType.DoubleArray, new Double[] {1.25}, "m/0 1.25"),
        Arguments.of(MetricDataType.DateTimeArray, new Date[] {new Date(7)}, "m/0 7 TIMESTAMP"),
        Arguments.of(MetricDataType.StringArray, new String[] {"a", "bc"}, "m/0 a|m/1 bc"),
        Arguments.of(
            MetricDataType.BooleanArray,
            new Boolean[] {true, false, false, true, false, false, false, false, true},
            "m/0 true|m/1 false|m/2 false|m/3 true|m/4 false|m/5 false|m/6 false|m/7 false|m/8 true"));
  }

  @ParameterizedTest
  @MethodSource("tahusValues")
  void readsEachTypeFromTahusEncoderByItsAlias(MetricDataType type, Object value, String expected)
      throws Exception {
    send("NBIRTH", payload(metric("m", DataType.forNumber(type.toIntValue())).setAlias(1)));
    SparkplugBPayload data =
        new SparkplugBPayloadBuilder()
            .setTimestamp(new Date(TIME))
            .addMetric(new MetricBuilder(1L, type, value).timestamp(new Date(TIME)).createMetric())
            .createPayload();

    assertThat(send("NDATA", new SparkplugBPayloadEncoder().getBytes(data, true)))
        .containsExactly(expected.split("\\|"));
  }

  @Test
  void readsSignsAndWidthsAsOtherSendersWriteThem() {
    send("NBIRTH", payload());
    assertThat(
            send(
                "NDATA",
                payload(
                    metric("a", DataType.Int8).setIntValue(0xf4),
                    metric("b", DataType.Int16).setIntValue(0xfff4),
                    metric("c", DataType.UInt32).setIntValue(-1),
                    metric("d", DataType.UInt8).setIntValue(-1),
                    metric("e", DataType.Int32).setLongValue(0xfffffff4L),
                    metric("f", DataType.Int8).setIntValue(300),
                    metric("g", DataType.Int32).setStringValue("1"),
                    metric("h", DataType.String)
                        .setStringValueBytes(ByteString.copyFrom(new byte[] {(byte) 0xb0})))))
        .containsExactly(
            "a -12 INT32",
            "b -12 INT32",
            "c 4294967295 INT64",
            "d 255 INT32",
            "e -12 INT32",
            "dead: 'f': 300 does not fit Int8; 'g': its STRING_VALUE is no value of type Int32;"
                + " 'h': the text is not valid UTF-8");
  }

  @Test
  void nullAndTransientAreNoPointsAndHistoryKeepsItsTime() {
    send(
        "NBIRTH",
        payload(real("a", 1), real("b", 2).setIsTransient(true), real("c", 3), real("d", 4)));

    assertThat(
            send(
                "NDATA",
                payload(
                    alias(1).setIsNull(true).setDoubleValue(1),
                    alias(2).setDoubleValue(2),
                    alias(3).setDoubleValue(3).setIsTransient(true),
                    alias(4).setDoubleValue(4).setIsHistorical(true).setTimestamp(TIME - 60_000),
                    alias(4).setDoubleValue(5))))
        .containsExactly("d 2025-10-09T08:52:20Z 4.0", "d 5.0");
  }

  @Test
  void flattensTemplatesAndStoresNoDefinition() {
    Template.Builder inner =
        Template.newBuilder().addMetrics(metric("t", DataType.Int8).setAlias(1));
    Template.Builder motor =
        Template.newBuilder()
            .addMetrics(real("rpm", 1).setDoubleValue(900))
            .addMetrics(metric("bearing", DataType.Template).setTemplateValue(inner))
            .addParameters(
                Template.Parameter.newBuilder()
                    .setName("maker")
                    .setType(DataType.String_VALUE)
                    .setStringValue("acme"));
    Template.Builder change =
        Template.newBuilder()
            .addMetrics(alias(1).setDoubleValue(950))
            .addMetrics(
                Metric.newBuilder()
                    .setName("bearing")
                    .setTemplateValue(Template.newBuilder().addMetrics(alias(1).setIntValue(255))));

    assertThat(
            send(
                "NBIRTH",
                payload(
                    metric("Motor", DataType.Template)
                        .setTemplateValue(motor.clone().setIsDefinition(true)),
                    metric("m1", DataType.Template).setAlias(1).setTemplateValue(motor))))
        .containsExactly("_online true", "m1/rpm 900.0", "m1/maker acme");
    assertThat(send("NDATA", payload(alias(1).setTemplateValue(change))))
        .containsExactly("m1/rpm 950.0", "m1/bearing/t -1 INT32");
  }

  @Test
  void namesATypeThatIsNotStored() {
    send("NBIRTH", payload());
    assertThat(
            send(
                "NDATA",
                payload(
                    metric("doc", DataType.File).setBytesValue(ByteString.EMPTY),
                    real("ok", 1).setDoubleValue(1))))
        .containsExactly("ok 1.0", "dead: 'doc': the Sparkplug type File is not stored");
  }

  @ParameterizedTest
  @EnumSource
  void inflatesUpToALimit(CompressionAlgorithm algorithm) throws Exception {
    send("NBIRTH", payload());
    assertThat(send("NDATA", compressed("hello", algorithm))).containsExactly("m hello");
    assertThat(send("NDATA", compressed("x".repeat(5 << 20), algorithm)))
        .containsExactly(
            "dead: the compressed payload inflates past the limit of 4194304 bytes (maxInflatedSize)");
  }

  @Test
  void compressedPayloadOfEmptyMetricsIsRefusedBeforeItIsBuilt() throws Exception {
    InputStream metrics = ByteString.fromHex("1200".repeat(2_000_000)).newInput();
    Payload.Builder outer =
        Payload.newBuilder()
            .setUuid("SPBV1.0_COMPRESSED")
            .setBody(ByteString.readFrom(new DeflaterInputStream(metrics)));

    assertThat(send("NDATA", outer.build().toByteArray()))
        .singleElement()
        .asString()
        .contains("more than 2097152 values", "maxInflatedSize");
  }

  @Test
  void metricOfBadQualityIsNoReadingUnlessAskedFor() throws Exception {
    Template.Builder members =
        Template.newBuilder()
            .addMetrics(quality(real("bad", 1).setDoubleValue(1), 0))
            .addMetrics(real("plain", 2).setDoubleValue(2));
    byte[] birth =
        payload(
            quality(real("good", 1).setDoubleValue(1), 192),
            quality(real("stale", 2).setDoubleValue(2), 500),
            metric("t", DataType.Template).setTemplateValue(members),
            quality(metric("u", DataType.Template).setTemplateValue(members), 0));
    long before = counters().badQuality();

    assertThat(send("NBIRTH", birth)).containsExactly("_online true", "good 1.0", "t/plain 2.0");
    assertThat(counters().badQuality()).isEqualTo(before + 3);
    assertThat(send("NDATA", payload(alias(2).setDoubleValue(3)))).containsExactly("stale 3.0");
    useOptions("storeBadQuality=true");
    assertThat(send("NBIRTH", birth)).contains("stale 2.0", "t/bad 1.0", "u/plain 2.0");
  }

  @ParameterizedTest
  @ValueSource(longs = {TIME / 1000, TIME, TIME * 1000, TIME * 1_000_000})
  void unitOfATimeIsKnownByItsSize(long time) {
    assertThat(send("NBIRTH", payloadAt(time, real("a", 1).setDoubleValue(1)))).contains("a 1.0");
    assertThat(send("NDATA", payloadAt(5, alias(1).setTimestamp(time).setDoubleValue(2))))
        .containsExactly("a 2.0");
  }

  @Test
  void timeOfAnUnsetClockIsAWarning() {
    assertThat(send("NBIRTH", payloadAt(5000, real("a", 1).setDoubleValue(1))))
        .contains("a 1970-01-01T00:00:05Z 1.0");
    assertThat(warnings()).singleElement().asString().contains("Set the node's clock");
  }

  @Test
  void dataSetIsASeriesForEachCell() throws Exception {
    send("NBIRTH", payload(metric("Batch", DataType.DataSet).setAlias(1)));
    DataSet table =
        new DataSet.DataSetBuilder(2)
            .addColumnNames(List.of("item", "level"))
            .addTypes(List.of(DataSetDataType.String, DataSetDataType.Int8))
            .addRow(row("flour", (byte) -3))
            .addRow(row("007", null))
            .createDataSet();
    SparkplugBPayload data =
        new SparkplugBPayloadBuilder()
            .addMetric(
                new MetricBuilder(1L, MetricDataType.DataSet, table)
                    .timestamp(new Date(TIME))
                    .createMetric())
            .createPayload();

    assertThat(send("NDATA", new SparkplugBPayloadEncoder().getBytes(data, true)))
        .containsExactly("Batch/0/item flour", "Batch/0/level -3 INT32", "Batch/1/item 007 TEXT");
  }

  @Test
  void dataSetThatIsHugeOrRaggedIsRefusedByName() {
    send("NBIRTH", payload());
    Payload.DataSet.Row.Builder row = Payload.DataSet.Row.newBuilder();
    row.addElementsBuilder().setIntValue(1);
    Payload.DataSet.Builder huge =
        Payload.DataSet.newBuilder().addAllRows(Collections.nCopies(10_001, row.build()));

    assertThat(
            send(
                "NDATA",
                payload(
                    metric("a", DataType.DataSet).setDatasetValue(huge),
                    metric("b", DataType.DataSet)
                        .setDatasetValue(Payload.DataSet.newBuilder().addRows(row)))))
        .singleElement()
        .asString()
        .contains("'a': a DataSet of more than 10000 cells", "'b': row 0 of the DataSet has more");
  }

  @Test
  void widerTypeIsAWarningWithItsRemedy() {
    send("NBIRTH", payload(metric("a", DataType.Float), metric("b", DataType.Int64)));
    send("NBIRTH", payload(metric("a", DataType.Float), metric("b", DataType.Int8)));
    assertThat(warnings()).isEmpty();

    send("NBIRTH", payload(metric("a", DataType.Double), metric("b", DataType.Int16)));

    assertThat(warnings())
        .singleElement()
        .asString()
        .contains("'a' was Float and is born again as Double", "numbersAsDouble")
        .doesNotContain("'b'");
  }

  @Test
  void numbersAsDoubleTakesEveryTypeOfNumber() throws Exception {
    useOptions("numbersAsDouble=true");
    send("NBIRTH", payload(metric("a", DataType.Int32)));

    assertThat(
            send(
                "NBIRTH",
                payload(
                    metric("a", DataType.Float).setFloatValue(0.1f),
                    metric("b", DataType.Int8).setIntValue(0xf4),
                    metric("c", DataType.UInt64).setLongValue(-1),
                    metric("d", DataType.DateTime).setLongValue(5))))
        .containsExactly(
            "_online true", "a 0.1", "b -12.0", "c 1.8446744073709552E19", "d 5 TIMESTAMP");
    assertThat(warnings()).isEmpty();
  }

  @Test
  void tableHasTheNodeAndDeviceAsTags() throws Exception {
    useEndpoint("sparkplug:plant?table=metrics");
    String ofNode = "plant.metrics[group_id=g,edge_node_id=" + node + ",device_id=null].";
    String ofDevice = ofNode.replace("null", "d");

    assertThat(send("NBIRTH", payload(real("Oven/Temp", 1).setDoubleValue(20))))
        .containsExactly(ofNode + "_online true", ofNode + "oven/temp 20.0");
    assertThat(send("DBIRTH", payload(real("rpm", 2)))).containsExactly(ofDevice + "_online true");
    assertThat(send("DDATA", payload(alias(2).setDoubleValue(5))))
        .containsExactly(ofDevice + "rpm 5.0");
  }

  private static Metric.Builder quality(Metric.Builder metric, int code) {
    metric
        .getPropertiesBuilder()
        .addKeys("engUnit")
        .addValues(Payload.PropertyValue.newBuilder().setStringValue("bar"))
        .addKeys("Quality")
        .addValues(Payload.PropertyValue.newBuilder().setIntValue(code));
    return metric;
  }

  private static Row row(String item, Byte level) {
    return new Row(
        List.of(
            new Value<>(DataSetDataType.String, item), new Value<>(DataSetDataType.Int8, level)));
  }

  private static byte[] compressed(String text, CompressionAlgorithm algorithm) throws Exception {
    SparkplugBPayload plain =
        new SparkplugBPayloadBuilder(0L)
            .setTimestamp(new Date(TIME))
            .addMetric(
                new MetricBuilder("m", MetricDataType.String, text)
                    .timestamp(new Date(TIME))
                    .createMetric())
            .createPayload();
    return new SparkplugBPayloadEncoder()
        .getBytes(PayloadUtil.compress(plain, algorithm, false), false);
  }
}
