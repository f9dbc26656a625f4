package io.iotdbmqtt.format.beans;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.format.jars.MessageReader;
import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.settings.Settings;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.camel.Converter;
import org.apache.camel.Exchange;
import org.apache.iotdb.mqtt.Message;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Lets any Processor feed the writers with the messages of a formatter. */
@Converter(generateLoader = true)
@API(status = API.Status.INTERNAL)
public final class RowsConverter {
  private RowsConverter() {}

  /** Made on first use, so that an application that converts nothing pays nothing. */
  private static final class Shared {
    static final MessageReader READER = new MessageReader();
    static final FormatOptions OPTIONS = FormatOptions.of(Settings.of(Map.of()));
  }

  @Converter
  public static Rows fromMessage(Message message, @Nullable Exchange exchange) {
    return fromCollection(List.of(message), exchange);
  }

  @Converter
  public static Rows fromOldMessage(
      org.apache.iotdb.db.protocol.mqtt.Message message, @Nullable Exchange exchange) {
    return fromCollection(List.of(message), exchange);
  }

  /** For a route that splits the rows. */
  @Converter
  public static Rows fromRow(Row row) {
    return new Rows(row.shape().model(), List.of(row));
  }

  @Converter
  public static Rows fromCollection(Collection<?> messages, @Nullable Exchange exchange) {
    Origin origin =
        exchange == null ? new Origin("", "", null, Instant.now()) : Origin.of(exchange);
    RowCollector collector = new RowCollector(Model.TREE);
    Shared.READER.read(messages, new Payload(new byte[0], origin, Shared.OPTIONS), collector);
    Rows rows = collector.rows();
    String refusal = collector.refusal();
    if (refusal != null) {
      if (rows.isEmpty() || exchange == null) {
        throw new RefusedException(refusal);
      }
      Refusals.note(exchange, refusal);
    }
    return rows;
  }
}
