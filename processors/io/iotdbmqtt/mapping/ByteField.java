package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.message.RefusedException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One item of the option {@code layout}, such as {@code temp=int16be@0}.
 *
 * @param size in bytes
 * @param bit of a {@link Meaning#BIT}, where 0 is the lowest
 * @param swap XOR of a byte's place in big-endian order and this is its place in the payload
 */
record ByteField(String name, Meaning meaning, int offset, int size, int bit, int swap) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:bit(?<bit>[0-7])|(?<meaning>u?int|float)(?<bits>8|16|32|64)"
              + "(?<order>be|le|abcd|dcba|cdab|badc)?)\\s*@\\s*(?<offset>\\d{1,8})");

  enum Meaning {
    INT,
    UINT,
    FLOAT,
    BIT
  }

  static ByteField parse(OptionText option, OptionText.Pair item) {
    Matcher form = FORM.matcher(item.right().toLowerCase(Locale.ROOT));
    if (item.left() == null || !form.matches()) {
      throw option.bad(
          Names.cite(item.right())
              + " is not like name=int16be@0; the types are int8, uint8, bit0 to bit7, and int or"
              + " uint 16, 32, 64 and float 32, 64 with be, le, cdab or badc");
    }
    int offset = Integer.parseInt(form.group("offset"));
    if (form.group("bit") != null) {
      return new ByteField(
          item.left(), Meaning.BIT, offset, 1, Integer.parseInt(form.group("bit")), 0);
    }
    Meaning meaning = Meaning.valueOf(form.group("meaning").toUpperCase(Locale.ROOT));
    int size = Integer.parseInt(form.group("bits")) / Byte.SIZE;
    String order = form.group("order");
    if (meaning == Meaning.FLOAT && size < Float.BYTES) {
      throw option.bad(Names.cite(item.right()) + ": a float has 32 or 64 bits");
    }
    if (order == null ? size > 1 : order.length() > 2 && size < Integer.BYTES) {
      throw option.bad(Names.cite(item.right()) + " needs its byte order, be or le");
    }
    int swap =
        switch (order == null ? "be" : order) {
          case "le", "dcba" -> size - 1;
          case "cdab" -> size - 2;
          case "badc" -> 1;
          default -> 0;
        };
    return new ByteField(item.left(), meaning, offset, size, 0, swap);
  }

  PayloadValue readFrom(byte[] bytes) {
    if (offset + size > bytes.length) {
      throw new RefusedException(
          "layout: %s needs %s bytes, and there are %s"
              .formatted(Names.cite(name), offset + size, bytes.length));
    }
    long bits = 0;
    for (int place = 0; place < size; place++) {
      bits = bits << Byte.SIZE | bytes[offset + (place ^ swap)] & 0xff;
    }
    int unused = Long.SIZE - size * Byte.SIZE;
    return switch (meaning) {
      case BIT -> PayloadValue.of((bits >> bit & 1) != 0);
      case UINT -> PayloadValue.ofUnsigned(bits);
      case INT -> PayloadValue.of(bits << unused >> unused);
      case FLOAT ->
          size == Float.BYTES
              ? PayloadValue.of(Float.intBitsToFloat((int) bits))
              : PayloadValue.of(Double.longBitsToDouble(bits));
    };
  }
}
