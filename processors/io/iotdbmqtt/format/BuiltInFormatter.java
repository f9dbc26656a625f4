package io.iotdbmqtt.format;

import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.settings.Settings;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.iotdb.mqtt.Message;
import org.apache.iotdb.mqtt.PayloadFormatter;
import org.apache.iotdb.mqtt.TableMessage;
import org.apache.iotdb.mqtt.TreeMessage;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A format of ours that is also a {@link PayloadFormatter}, for code that wants messages. Routes
 * call the faster {@link Format#read}. Messages have no room for a bad part, so one throws; and
 * their times are milliseconds, read in the system's zone.
 */
@API(status = API.Status.INTERNAL)
public abstract class BuiltInFormatter implements Format, PayloadFormatter {
  @Override
  public final String getType() {
    return model() == Model.TREE ? TREE_TYPE : TABLE_TYPE;
  }

  @Deprecated
  @Override
  public final List<Message> format(ByteBuf payload) {
    return format("", payload);
  }

  @Override
  public final List<Message> format(String topic, ByteBuf payload) {
    Origin origin = new Origin(topic, "", null, Instant.now());
    FormatOptions options = FormatOptions.of(Settings.of(Map.of()));
    RowCollector rows =
        RowCollector.read(this, new Payload(ByteBufUtil.getBytes(payload), origin, options));
    String refusal = rows.refusal();
    if (refusal != null) {
      throw new RefusedException(refusal);
    }
    List<Message> messages = new ArrayList<>();
    for (Row row : rows.rows()) {
      Message message = row.shape().model() == Model.TREE ? tree(row) : table(row);
      message.setTimestamp(row.timeIn(TimeUnit.MILLISECONDS));
      messages.add(message);
    }
    return messages;
  }

  private static Message tree(Row row) {
    TreeMessage message = new TreeMessage();
    message.setDevice(row.shape().target());
    message.setMeasurements(points(row, row.shape().fields()::get));
    message.setDataTypes(points(row, row::type));
    message.setValues(points(row, row::textAt));
    return message;
  }

  private static Message table(Row row) {
    Shape shape = row.shape();
    int tags = shape.tags().size();
    TableMessage message = new TableMessage();
    message.setDatabase(shape.database());
    message.setTable(shape.target());
    message.setTagKeys(new ArrayList<>(shape.tags()));
    message.setTagValues(list(IntStream.range(0, tags), row::label));
    message.setAttributeKeys(new ArrayList<>(shape.attributes()));
    message.setAttributeValues(
        list(IntStream.range(tags, tags + shape.attributes().size()), row::label));
    message.setFields(points(row, shape.fields()::get));
    message.setDataTypes(points(row, row::type));
    message.setValues(points(row, row::valueAt));
    return message;
  }

  private static <T> List<T> points(Row row, IntFunction<@Nullable T> part) {
    IntStream fields = IntStream.range(0, row.shape().fields().size());
    return list(fields.filter(field -> row.type(field) != null), part);
  }

  private static <T> List<T> list(IntStream places, IntFunction<@Nullable T> part) {
    return places.mapToObj(part).collect(Collectors.toCollection(ArrayList::new));
  }
}
