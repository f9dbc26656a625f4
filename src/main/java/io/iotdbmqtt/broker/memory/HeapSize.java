package io.iotdbmqtt.broker.memory;

import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.message.PublishProperties;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Estimates the bytes that something takes in the heap. */
@API(status = API.Status.INTERNAL)
public final class HeapSize {
  private static final int OBJECT_BYTES = 64;

  private HeapSize() {}

  public static int of(Publication message) {
    PublishProperties properties = message.properties();
    byte[] correlation = properties.correlationData();
    int size = 2 * OBJECT_BYTES + message.payload().length + of(message.topic());
    size += of(properties.contentType()) + of(properties.responseTopic());
    for (Map.Entry<String, String> pair : properties.userProperties()) {
      size += of(pair.getKey()) + of(pair.getValue());
    }
    return size + (correlation == null ? 0 : correlation.length);
  }

  public static int of(@Nullable String text) {
    return text == null ? 0 : OBJECT_BYTES + text.length();
  }
}
