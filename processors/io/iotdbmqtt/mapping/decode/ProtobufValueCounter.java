package io.iotdbmqtt.mapping.decode;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.WireFormat;
import io.iotdbmqtt.format.JsonParsing;
import java.io.IOException;
import org.apiguardian.api.API;

/**
 * Counts the values of an encoded protobuf message. The library builds a whole message at once, so
 * one that would not fit into the heap must be refused before.
 */
@API(status = API.Status.INTERNAL)
public final class ProtobufValueCounter {
  /** What the library's own object for a message weighs, in values. */
  private static final int VALUES_PER_MESSAGE = 4;

  private ProtobufValueCounter() {}

  /** A message that is nested too deeply is refused. */
  public static long count(byte[] message, Descriptor type) throws IOException {
    return count(CodedInputStream.newInstance(message), type, 0);
  }

  private static long count(CodedInputStream in, Descriptor type, int depth) throws IOException {
    if (depth > JsonParsing.MAX_NESTING) {
      throw DecodeContext.LimitException.ofNesting();
    }
    long values = VALUES_PER_MESSAGE;
    for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
      FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
      boolean delimited = WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED;
      if (delimited && field != null && field.isPackable()) {
        values += countPacked(in, field);
      } else if (delimited && field != null && field.getType() == FieldDescriptor.Type.MESSAGE) {
        int outer = in.pushLimit(in.readRawVarint32());
        values += count(in, field.getMessageType(), depth + 1);
        in.popLimit(outer);
      } else {
        int from = in.getTotalBytesRead();
        in.skipField(tag);
        boolean group = WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_START_GROUP;
        long each = field == null || group ? VALUES_PER_MESSAGE : 1;
        values += each * (group ? in.getTotalBytesRead() - from : 1);
      }
    }
    return values;
  }

  private static long countPacked(CodedInputStream in, FieldDescriptor field) throws IOException {
    int outer = in.pushLimit(in.readRawVarint32());
    long values = 0;
    for (; !in.isAtEnd(); values++) {
      in.skipField(field.getNumber() << 3 | field.getLiteType().getWireType());
    }
    in.popLimit(outer);
    return values;
  }
}
