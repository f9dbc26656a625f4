package io.iotdbmqtt.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Text and bytes in stored records: a 32-bit length, which is -1 for null, then the content. */
@API(status = API.Status.INTERNAL)
public final class Wire {
  private static final int ABSENT = -1;

  private Wire() {}

  public static byte[] encode(Consumer<ByteBuf> writer) {
    ByteBuf out = Unpooled.buffer();
    writer.accept(out);
    return ByteBufUtil.getBytes(out);
  }

  public static void writeText(ByteBuf out, @Nullable String text) {
    int lengthAt = out.writerIndex();
    out.writeInt(ABSENT);
    if (text != null) {
      out.setInt(lengthAt, ByteBufUtil.writeUtf8(out, text));
    }
  }

  public static String readText(ByteBuf in) {
    return in.readCharSequence(in.readInt(), UTF_8).toString();
  }

  public static @Nullable String readOptionalText(ByteBuf in) {
    return skipAbsent(in) ? null : readText(in);
  }

  public static void writeTexts(ByteBuf out, List<String> texts) {
    out.writeInt(texts.size());
    texts.forEach(text -> writeText(out, text));
  }

  public static List<String> readTexts(ByteBuf in) {
    List<String> texts = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      texts.add(readText(in));
    }
    return List.copyOf(texts);
  }

  public static void writeBytes(ByteBuf out, byte @Nullable [] bytes) {
    if (bytes == null) {
      out.writeInt(ABSENT);
    } else {
      out.writeInt(bytes.length).writeBytes(bytes);
    }
  }

  public static byte[] readBytes(ByteBuf in) {
    byte[] bytes = new byte[in.readInt()];
    in.readBytes(bytes);
    return bytes;
  }

  public static byte @Nullable [] readOptionalBytes(ByteBuf in) {
    return skipAbsent(in) ? null : readBytes(in);
  }

  private static boolean skipAbsent(ByteBuf in) {
    boolean absent = in.getInt(in.readerIndex()) == ABSENT;
    if (absent) {
      in.skipBytes(Integer.BYTES);
    }
    return absent;
  }
}
