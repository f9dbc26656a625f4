package io.iotdbmqtt.format.jars;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.format.Format;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.rows.Model;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A user's formatter of any generation, as a format. */
final class JarFormat implements Format, AutoCloseable {
  /** What the generations have in common. */
  interface Formatter {
    @Nullable List<?> format(String topic, ByteBuf payload);
  }

  private record Input(String topic, ByteBuffer payload) {}

  private final Formatter formatter;
  private final Model model;
  private final TimeLimit timeLimit;
  private final MessageReader messages = new MessageReader();

  JarFormat(Formatter formatter, Model model, TimeLimit timeLimit) {
    this.formatter = formatter;
    this.model = model;
    this.timeLimit = timeLimit;
  }

  @Override
  public Model model() {
    return model;
  }

  @Override
  public void read(Payload payload, RowCollector rows) {
    // The payload may be binary, so it counts as text only where the route states a charset.
    byte[] bytes = payload.options().charset().equals(UTF_8) ? payload.bytes() : payload.utf8();
    // A copy, because a formatter may write to it, and a dead letter must keep the original.
    ByteBuf buffer = Unpooled.wrappedBuffer(bytes.clone());
    List<?> result =
        timeLimit.call(
            new Input(payload.origin().topic(), ByteBuffer.wrap(bytes)),
            () -> {
              List<?> list = formatter.format(payload.origin().topic(), buffer);
              return list == null ? List.of() : new ArrayList<>(list);
            });
    messages.read(result, payload, rows);
  }

  @Override
  public void close() {
    timeLimit.close();
  }
}
