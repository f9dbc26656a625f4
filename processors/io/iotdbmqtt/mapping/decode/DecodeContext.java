package io.iotdbmqtt.mapping.decode;

import io.iotdbmqtt.format.JsonParsing;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.message.RefusedException;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/** One message on its way through a {@link Decoder}, with the limits that every kind shares. */
@API(status = API.Status.INTERNAL)
public final class DecodeContext {
  /** About what JSON can hold in the default message size, and so what the default heap takes. */
  private static final int USUAL_MAX_VALUES = 500_000;

  private final Payload payload;
  private final RowCollector rows;
  private final Consumer<PayloadValue> documents;
  private final int maxValues;
  private int values;

  /**
   * Unpacks the payload if it is gzip or zlib.
   *
   * @param anyBytes whether a payload of this kind may start like gzip by chance
   */
  public DecodeContext(
      Payload sent, RowCollector rows, boolean anyBytes, Consumer<PayloadValue> documents) {
    byte[] bytes = Compression.unpack(sent.bytes(), anyBytes);
    payload = bytes == sent.bytes() ? sent : new Payload(bytes, sent.origin(), sent.options());
    this.rows = rows;
    this.documents = documents;
    // Who allows larger messages has given the server a larger heap.
    maxValues = Math.max(USUAL_MAX_VALUES, sent.bytes().length / 2);
  }

  private DecodeContext(DecodeContext whole, Consumer<PayloadValue> documents) {
    payload = whole.payload;
    rows = whole.rows;
    maxValues = whole.maxValues - whole.values;
    this.documents = documents;
  }

  /** For a decoder that works on the documents of another. */
  DecodeContext emittingTo(Consumer<PayloadValue> other) {
    return new DecodeContext(this, other);
  }

  /** Unpacked. */
  public Payload payload() {
    return payload;
  }

  public RowCollector rows() {
    return rows;
  }

  public void emit(PayloadValue document) {
    documents.accept(document);
  }

  /**
   * To be called for each value, before it is made.
   *
   * @param depth how many objects and lists lie around it
   */
  void countValue(int depth) {
    if (depth > JsonParsing.MAX_NESTING) {
      throw LimitException.ofNesting();
    }
    checkRoomFor(++values);
  }

  void checkRoomFor(long count) {
    if (count > maxValues) {
      throw new LimitException("it has more than " + maxValues + " values");
    }
  }

  /** Refuses the whole message, where another refusal is about one part of it. */
  @API(status = API.Status.INTERNAL)
  public static final class LimitException extends RefusedException {
    private static final long serialVersionUID = 1L;

    LimitException(String limit) {
      super("the payload is past a limit: " + limit);
    }

    static LimitException ofNesting() {
      return new LimitException(
          "it is nested more than " + JsonParsing.MAX_NESTING + " levels deep");
    }
  }
}
