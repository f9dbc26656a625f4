package io.iotdbmqtt.mapping.decode;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.RowCollector;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Times;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * SenML packs in JSON or CBOR (RFC 8428). Each document is a resolved record: {@code n}, {@code v}
 * for a value of any kind, {@code u}, {@code t} in seconds unless it is the receive time, and
 * {@code sum} if the value is the sum.
 */
@API(status = API.Status.INTERNAL)
public final class SenmlDecoder implements Decoder {
  private static final BigDecimal FIRST_ABSOLUTE_TIME = BigDecimal.valueOf(1 << 28);
  private static final int VERSION = 10;

  /** RFC 9100's version for secondary units, which change no value. */
  private static final int VERSION_WITH_SECONDARY_UNITS = 26;

  private static final int MAX_EXPONENT = 400;
  private static final Set<String> VALUES = Set.of("v", "vs", "vb", "vd", "vlo");
  private static final Set<String> REGULAR = Set.of("n", "t", "s", "v", "vs", "vb", "vd", "vlo");
  private static final int MAX_TEXT = 1024;

  /** Section 6: CBOR writes these labels as the numbers from -6 on. */
  private static final List<String> CBOR_LABELS =
      List.of(
          "bs", "bv", "bu", "bt", "bn", "bver", "n", "u", "v", "vs", "vb", "s", "t", "ut", "vd");

  private static final Map<String, String> LABEL_OF_NUMBER =
      IntStream.range(0, CBOR_LABELS.size())
          .boxed()
          .collect(Collectors.toMap(at -> Integer.toString(at - 6), CBOR_LABELS::get));

  private final JsonDecoder json;
  private final CborDecoder cbor = new CborDecoder(false);

  public SenmlDecoder(JsonDecoder json) {
    this.json = json;
  }

  @Override
  public void decode(DecodeContext message) {
    byte[] bytes = message.payload().bytes();
    if (bytes.length > 0 && startsCbor(bytes[0] & 0xff)) {
      cbor.decode(message.emittingTo(pack -> resolve(pack, true, message)));
    } else {
      json.decode(message.emittingTo(pack -> resolve(pack, false, message)));
    }
  }

  @Override
  public void decodeParsed(Object body, DecodeContext message) {
    resolve(ParsedBodies.convert(body, message), true, message);
  }

  /** An array, a map or a tag. No JSON text starts with such a byte, nor a byte-order mark. */
  private static boolean startsCbor(int first) {
    return first >= 0x80 && first < 0xe0;
  }

  private static void resolve(PayloadValue pack, boolean numberedLabels, DecodeContext message) {
    List<PayloadValue> records = pack.type() == Type.ARRAY ? pack.children() : List.of(pack);
    if (numberedLabels) {
      records = records.stream().map(SenmlDecoder::withTextLabels).toList();
    }
    records.forEach(SenmlDecoder::checkUnderstood);
    new Pack(message).resolve(records);
  }

  private static PayloadValue withTextLabels(PayloadValue record) {
    if (record.type() != Type.OBJECT) {
      return record;
    }
    PayloadValue labelled = PayloadValue.empty(Type.OBJECT);
    for (PayloadValue field : record.children()) {
      labelled.put(LABEL_OF_NUMBER.getOrDefault(field.key(), field.key()), field);
    }
    return labelled;
  }

  /** Section 4.4: such a pack must not be used at all. */
  private static void checkUnderstood(PayloadValue record) {
    for (PayloadValue field : record.children()) {
      if (field.key().endsWith("_")) {
        throw new RefusedException(
            "the SenML field " + Names.cite(field.key()) + " must be understood, and is unknown");
      }
    }
    BigDecimal stated = number(record, "bver");
    double version = stated == null ? VERSION : stated.doubleValue();
    if (version > VERSION && version != VERSION_WITH_SECONDARY_UNITS) {
      throw new RefusedException("the SenML version (bver) " + stated + " is unknown");
    }
  }

  private static @Nullable PayloadValue field(PayloadValue record, String label) {
    PayloadValue field = record.child(label);
    return field == null || field.type() == Type.NULL ? null : field;
  }

  private static String text(PayloadValue record, String label, String otherwise) {
    PayloadValue field = field(record, label);
    return field == null ? otherwise : field.text();
  }

  private static @Nullable BigDecimal number(PayloadValue record, String label) {
    PayloadValue field = field(record, label);
    if (field == null) {
      return null;
    }
    String text = field.text();
    try {
      BigDecimal number = Numbers.isDecimal(text) ? new BigDecimal(text) : null;
      if (number != null && Math.abs((long) number.scale()) <= MAX_EXPONENT) {
        return number;
      }
    } catch (NumberFormatException e) {
      throw new RefusedException(label + " " + Names.cite(text) + " is out of range");
    }
    throw new RefusedException(label + " " + Names.cite(text) + " is not a number in range");
  }

  private static @Nullable BigDecimal sum(@Nullable BigDecimal base, @Nullable BigDecimal own) {
    return base == null ? own : own == null ? base : base.add(own, MathContext.DECIMAL128);
  }

  /** The base fields that are in force. */
  private static final class Pack {
    private final DecodeContext message;
    private String baseName = "";
    private String baseUnit = "";
    private @Nullable BigDecimal baseTime;
    private @Nullable BigDecimal baseValue;
    private @Nullable BigDecimal baseSum;

    Pack(DecodeContext message) {
      this.message = message;
    }

    void resolve(List<PayloadValue> records) {
      RowCollector rows = message.rows();
      boolean any = records.isEmpty();
      for (int i = 0; i < records.size(); i++) {
        PayloadValue record = records.get(i);
        rows.enter("record", i + 1);
        // A bad base field ends the pack, because the later records depend on it.
        takeBaseFields(record);
        if (record.type() != Type.OBJECT) {
          rows.refuse("a SenML record must be an object");
        } else if (record.children().stream().anyMatch(field -> REGULAR.contains(field.key()))) {
          any = true;
          try {
            resolve(record);
          } catch (RefusedException e) {
            rows.refuse(e);
          }
        }
      }
      if (!any) {
        throw new RefusedException("no SenML record has a name (n) or a value (v, vs, vb, vd, s)");
      }
    }

    private void takeBaseFields(PayloadValue record) {
      baseName = text(record, "bn", baseName);
      // It would be copied for every record.
      if (baseName.length() > MAX_TEXT) {
        throw new RefusedException("bn is longer than " + MAX_TEXT + " characters");
      }
      baseUnit = text(record, "bu", baseUnit);
      baseTime = field(record, "bt") == null ? baseTime : number(record, "bt");
      baseValue = field(record, "bv") == null ? baseValue : number(record, "bv");
      baseSum = field(record, "bs") == null ? baseSum : number(record, "bs");
    }

    private void resolve(PayloadValue record) {
      String name = baseName + text(record, "n", "");
      if (name.isEmpty()) {
        throw new RefusedException("it has no name (bn, n)");
      }
      PayloadValue value = value(record);
      BigDecimal total = sum(baseSum, number(record, "s"));
      if (value == null && total == null) {
        throw new RefusedException(Names.cite(name) + " has no value (v, vs, vb, vd, s)");
      }
      if (value != null) {
        emit(name, value, false, record);
      }
      if (total != null) {
        emit(name, PayloadValue.of(total), true, record);
      }
    }

    private @Nullable PayloadValue value(PayloadValue record) {
      List<PayloadValue> values =
          record.children().stream().filter(field -> VALUES.contains(field.key())).toList();
      List<PayloadValue> given =
          values.stream().filter(field -> field.type() != Type.NULL).toList();
      if (given.size() > 1) {
        throw new RefusedException("it has more than one of v, vs, vb, vd and vlo");
      }
      if (given.isEmpty() && !values.isEmpty()) {
        return PayloadValue.empty(Type.NULL);
      }
      String label = given.isEmpty() ? "v" : given.get(0).key();
      if (label.equals("v")) {
        BigDecimal number = sum(baseValue, number(record, "v"));
        return number == null ? null : PayloadValue.of(Type.NUMBER, number.toString());
      }
      if (label.equals("vd") && given.get(0).type() == Type.BYTES) {
        return PayloadValue.of(given.get(0).bytes());
      }
      String text = given.get(0).text();
      if (label.equals("vb") && !text.equals("true") && !text.equals("false")) {
        throw new RefusedException("vb " + Names.cite(text) + " is neither true nor false");
      }
      return label.equals("vd")
          ? data(text)
          : PayloadValue.of(label.equals("vb") ? Type.WORD : Type.TEXT, text);
    }

    private static PayloadValue data(String text) {
      try {
        return PayloadValue.of(
            Base64.getUrlDecoder().decode(text.replace('+', '-').replace('/', '_')));
      } catch (IllegalArgumentException e) {
        throw new RefusedException("vd " + Names.cite(text) + " is not Base64");
      }
    }

    private void emit(String name, PayloadValue value, boolean isSum, PayloadValue record) {
      PayloadValue resolved = PayloadValue.empty(Type.OBJECT);
      resolved.put("n", PayloadValue.of(Type.TEXT, name));
      resolved.put("v", value);
      String unit = text(record, "u", baseUnit);
      resolved.put(
          "u", unit.isEmpty() ? PayloadValue.empty(Type.NULL) : PayloadValue.of(Type.TEXT, unit));
      if (isSum) {
        resolved.put("sum", PayloadValue.of(true));
      }
      BigDecimal time = sum(baseTime, number(record, "t"));
      if (time != null && time.signum() != 0) {
        if (time.compareTo(FIRST_ABSOLUTE_TIME) < 0) {
          time = time.add(BigDecimal.valueOf(message.payload().receiveTime().value(), 9));
        } else {
          // Against the RFC, many senders write ms, µs or ns.
          long nanosPerUnit = Times.unitBySize(time.doubleValue()).toNanos(1);
          time = time.multiply(BigDecimal.valueOf(nanosPerUnit, 9));
        }
        resolved.put("t", PayloadValue.of(Type.NUMBER, time.toString()));
      }
      message.emit(resolved);
    }
  }
}
