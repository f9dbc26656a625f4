package io.iotdbmqtt.format;

import io.iotdbmqtt.message.RefusedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apiguardian.api.API;

/** Packs a row's names into one String, to find its {@link Layout} with no String for each. */
@API(status = API.Status.INTERNAL)
public final class NameKey {
  private static final int MAX_NAME_LENGTH = 10_000;

  private char[] packed = new char[96];
  private int length;

  public void clear() {
    length = 0;
  }

  public void add(char[] text, int from, int to) {
    int at = reserve(to - from);
    System.arraycopy(text, from, packed, at, to - from);
  }

  public void add(String name) {
    int at = reserve(name.length());
    name.getChars(0, name.length(), packed, at);
  }

  /** Each name stands behind one character that holds its length. */
  private int reserve(int size) {
    if (size > MAX_NAME_LENGTH) {
      throw new RefusedException("a name has more than " + MAX_NAME_LENGTH + " characters");
    }
    if (length + size >= packed.length) {
      packed = Arrays.copyOf(packed, 2 * (length + size + 1));
    }
    packed[length] = (char) size;
    length += size + 1;
    return length - size;
  }

  public String pack() {
    return new String(packed, 0, length);
  }

  public static List<String> unpack(String key) {
    List<String> names = new ArrayList<>();
    for (int at = 0; at < key.length(); at += key.charAt(at) + 1) {
      names.add(key.substring(at + 1, at + 1 + key.charAt(at)));
    }
    return names;
  }
}
