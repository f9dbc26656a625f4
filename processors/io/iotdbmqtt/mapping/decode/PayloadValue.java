package io.iotdbmqtt.mapping.decode;

import com.fasterxml.jackson.core.io.NumberOutput;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.message.RefusedException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * An object, a list or a single value of a payload, whatever its kind. Unlike Jackson's tree it
 * keeps repeated keys and the spelling of numbers, and hashes nothing in a small object. One thread
 * builds and reads it.
 */
@API(status = API.Status.INTERNAL)
public final class PayloadValue {
  private static final int SCANNED_MEMBERS = 16;
  private static final int USUAL_MEMBERS = 12;
  private static final long EXACT_IN_DOUBLE = 1L << 53;

  /** What a value is. */
  @API(status = API.Status.INTERNAL)
  public enum Type {
    OBJECT,
    ARRAY,
    NULL,
    /** A number that its double spells. */
    PLAIN,
    /** Any other number. */
    NUMBER,
    /** Text, which may spell a number or a boolean. */
    WORD,
    /** Text that its format declares to be text. */
    TEXT,
    BYTES
  }

  private Type type;
  private @Nullable Object content;
  private final double number;
  private List<PayloadValue> children = List.of();
  private @Nullable Map<String, PayloadValue> byKey;
  private @Nullable String key = "";
  private int index;
  private boolean taken;
  private boolean loneElement;

  private PayloadValue(Type type, @Nullable Object content, double number) {
    this.type = type;
    this.content = content;
    this.number = number;
  }

  /** An object or array with nothing in it yet, or a null. */
  public static PayloadValue empty(Type type) {
    return new PayloadValue(type, null, 0);
  }

  public static PayloadValue of(Type type, String text) {
    return new PayloadValue(type, text, 0);
  }

  public static PayloadValue of(boolean value) {
    return of(Type.WORD, Boolean.toString(value));
  }

  public static PayloadValue of(long number) {
    return number > -EXACT_IN_DOUBLE && number < EXACT_IN_DOUBLE
        ? new PayloadValue(Type.PLAIN, null, number)
        : of(Type.NUMBER, Long.toString(number));
  }

  public static PayloadValue of(double number) {
    return Double.isFinite(number)
        ? new PayloadValue(Type.PLAIN, null, number)
        : of(Type.NUMBER, Double.toString(number));
  }

  /** By its shortest digits, so that the float 0.1 is 0.1 and not 0.10000000149. */
  public static PayloadValue of(float number) {
    return of(Double.parseDouble(NumberOutput.toString(number, true)));
  }

  /** Three bits make less than one digit, so any number within the limit passes. */
  public static PayloadValue of(BigDecimal number) {
    if (number.unscaledValue().bitLength() > 3 * Numbers.MAX_LENGTH) {
      throw new RefusedException("a number has too many digits");
    }
    return of(Type.NUMBER, number.toString());
  }

  public static PayloadValue ofUnsigned(long bits) {
    return bits >= 0 ? of(bits) : of(Type.NUMBER, Long.toUnsignedString(bits));
  }

  public static PayloadValue of(byte[] bytes) {
    return new PayloadValue(Type.BYTES, bytes, 0);
  }

  /** For an XML element with text of its own beside its attributes or children. */
  void setOwnText(String text) {
    content = text;
  }

  public void put(String name, PayloadValue member) {
    append(member);
    member.key = name;
    if (byKey != null) {
      byKey.put(name, member);
    }
  }

  public void append(PayloadValue element) {
    if (children.isEmpty()) {
      children = new ArrayList<>(USUAL_MEMBERS);
    }
    element.key = null;
    element.index = children.size();
    children.add(element);
  }

  /** Takes the place of text that holds a document. */
  public void become(PayloadValue container) {
    type = container.type;
    children = container.children;
    content = null;
  }

  public Type type() {
    return type;
  }

  /** Its name in an object, or its index in an array. */
  public String key() {
    return key == null ? Integer.toString(index) : key;
  }

  /** Its place in the object or array around it, from 0. */
  public int index() {
    return index;
  }

  /** Whether it has a name, as opposed to an index. */
  public boolean isMember() {
    return key != null && !key.isEmpty();
  }

  public List<PayloadValue> children() {
    return children;
  }

  public boolean isContainer() {
    return type == Type.OBJECT || type == Type.ARRAY;
  }

  /** An array of records, as opposed to one record of several values. */
  public boolean isBatch() {
    return type == Type.ARRAY && (children.isEmpty() || children.get(0).isContainer());
  }

  /** An XML element that is the only one of its name. In the next message it may be a list. */
  public boolean isLoneElement() {
    return loneElement;
  }

  void markLoneElement() {
    loneElement = true;
  }

  /** A {@link #isLoneElement lone element} as the first of a list. */
  public PayloadValue asFirstElement() {
    PayloadValue element = new PayloadValue(type, content, number);
    element.children = children;
    element.key = null;
    return element;
  }

  /** What an XML element says itself, beside its attributes or children. */
  public @Nullable PayloadValue ownText() {
    return type == Type.OBJECT && hasText() ? of(Type.WORD, text()) : null;
  }

  /** By its key or index. Of a repeated key, the last. */
  public @Nullable PayloadValue child(String name) {
    if (type == Type.ARRAY) {
      int at = indexIn(name);
      return at >= 0 && at < children.size() ? children.get(at) : null;
    }
    return loneElement && name.equals("0") ? this : member(name);
  }

  private @Nullable PayloadValue member(String name) {
    if (children.size() <= SCANNED_MEMBERS) {
      for (int i = children.size() - 1; i >= 0; i--) {
        if (name.equals(children.get(i).key)) {
          return children.get(i);
        }
      }
      return null;
    }
    if (byKey == null) {
      byKey = new HashMap<>();
      for (PayloadValue child : children) {
        byKey.put(child.key(), child);
      }
    }
    return byKey.get(name);
  }

  /** Negative for what is no index. */
  private static int indexIn(String name) {
    boolean fits = name.length() < 10 && Numbers.isInteger(name);
    return fits && (name.length() == 1 || name.charAt(0) > '0') ? Integer.parseInt(name) : -1;
  }

  /** An option points here, so flattening what lies around it leaves it out. */
  public void take() {
    taken = true;
  }

  public boolean isTaken() {
    return taken;
  }

  /** Of a {@link Type#PLAIN} value. */
  public double number() {
    return number;
  }

  /** Of a {@link Type#BYTES} value. */
  public byte[] bytes() {
    return (byte[]) Objects.requireNonNull(content);
  }

  /** Whether {@link #text} has an answer. */
  public boolean hasText() {
    return type == Type.PLAIN || content instanceof String;
  }

  public String text() {
    if (type == Type.PLAIN) {
      return number == (long) number && Math.abs(number) <= EXACT_IN_DOUBLE
          ? Long.toString((long) number)
          : BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
    }
    if (content instanceof String text) {
      return text;
    }
    throw new RefusedException(Names.cite(key()) + " is not a single word or number");
  }
}
