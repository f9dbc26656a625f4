package org.apache.iotdb.db.protocol.mqtt;

import io.netty.buffer.ByteBuf;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Turns a payload into messages. A jar names its formatters in {@code META-INF/services}. */
@API(status = API.Status.STABLE)
public interface PayloadFormatter {
  String TREE_TYPE = "tree";
  String TABLE_TYPE = "table";

  /**
   * @deprecated it is called only if {@link #format(String, ByteBuf)} is not overridden
   */
  @Deprecated
  @Nullable List<Message> format(ByteBuf payload);

  /** Null or an empty list stores nothing. Whatever is thrown makes a dead letter. */
  default @Nullable List<Message> format(String topic, ByteBuf payload) {
    return format(payload);
  }

  /** The name in {@code mqtt_payload_formatter} and in the bean {@code format-<name>}. */
  String getName();

  /** {@link #TREE_TYPE} or {@link #TABLE_TYPE}. */
  default String getType() {
    return TREE_TYPE;
  }
}
