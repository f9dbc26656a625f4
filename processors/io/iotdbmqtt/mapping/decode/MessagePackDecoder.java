package io.iotdbmqtt.mapping.decode;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import org.apiguardian.api.API;
import org.msgpack.core.ExtensionTypeHeader;
import org.msgpack.core.MessageFormat;
import org.msgpack.core.MessageInsufficientBufferException;
import org.msgpack.core.MessagePack;
import org.msgpack.core.MessagePackException;
import org.msgpack.core.MessageUnpacker;

/** MessagePack objects, one after another. A timestamp becomes ISO 8601. */
@API(status = API.Status.INTERNAL)
public final class MessagePackDecoder implements Decoder {
  @Override
  public void decode(DecodeContext message) {
    try (MessageUnpacker in = MessagePack.newDefaultUnpacker(message.payload().bytes())) {
      while (in.hasNext()) {
        message.emit(value(in, 0, message));
      }
    } catch (MessageInsufficientBufferException e) {
      throw new RefusedException("bad MessagePack: it is cut short");
    } catch (IOException | MessagePackException | DateTimeException | ArithmeticException e) {
      throw new RefusedException("bad MessagePack: " + Text.printable(Text.cause(e)));
    }
  }

  private static PayloadValue value(MessageUnpacker in, int depth, DecodeContext message)
      throws IOException {
    message.countValue(depth);
    MessageFormat format = in.getNextFormat();
    return switch (format.getValueType()) {
      case NIL -> {
        in.unpackNil();
        yield PayloadValue.empty(Type.NULL);
      }
      case BOOLEAN -> PayloadValue.of(in.unpackBoolean());
      case INTEGER ->
          format == MessageFormat.UINT64
              ? PayloadValue.ofUnsigned(in.unpackBigInteger().longValue())
              : PayloadValue.of(in.unpackLong());
      case FLOAT ->
          format == MessageFormat.FLOAT32
              ? PayloadValue.of(in.unpackFloat())
              : PayloadValue.of(in.unpackDouble());
      case STRING -> text(bytes(in, in.unpackRawStringHeader(), message));
      case BINARY -> PayloadValue.of(bytes(in, in.unpackBinaryHeader(), message));
      case EXTENSION -> extension(in, message);
      case ARRAY -> {
        PayloadValue array = PayloadValue.empty(Type.ARRAY);
        for (int left = in.unpackArrayHeader(); left > 0; left--) {
          array.append(value(in, depth + 1, message));
        }
        yield array;
      }
      case MAP -> {
        PayloadValue object = PayloadValue.empty(Type.OBJECT);
        for (int left = in.unpackMapHeader(); left > 0; left--) {
          object.put(key(in, message), value(in, depth + 1, message));
        }
        yield object;
      }
    };
  }

  private static String key(MessageUnpacker in, DecodeContext message) throws IOException {
    PayloadValue key =
        switch (in.getNextFormat().getValueType()) {
          case STRING, BINARY -> text(bytes(in, in.unpackRawStringHeader(), message));
          case INTEGER -> PayloadValue.of(new BigDecimal(in.unpackBigInteger()));
          default -> PayloadValue.empty(Type.NULL);
        };
    if (!key.hasText()) {
      throw new IOException("a key is neither text nor an integer");
    }
    return key.text();
  }

  private static PayloadValue extension(MessageUnpacker in, DecodeContext message)
      throws IOException {
    ExtensionTypeHeader header = in.unpackExtensionTypeHeader();
    return header.isTimestampType()
        ? PayloadValue.of(Type.WORD, in.unpackTimestamp(header).toString())
        : PayloadValue.of(bytes(in, header.getLength(), message));
  }

  /** Older senders write bytes as strings too. */
  private static PayloadValue text(byte[] bytes) {
    return Utf8.isWellFormed(bytes)
        ? PayloadValue.of(Type.WORD, new String(bytes, UTF_8))
        : PayloadValue.of(bytes);
  }

  /** The library would allocate whatever length the header claims. */
  private static byte[] bytes(MessageUnpacker in, int length, DecodeContext message)
      throws IOException {
    if (length > message.payload().bytes().length - in.getTotalReadBytes()) {
      throw new MessageInsufficientBufferException();
    }
    return in.readPayload(length);
  }
}
