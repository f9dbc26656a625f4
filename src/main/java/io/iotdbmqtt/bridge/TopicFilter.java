package io.iotdbmqtt.bridge;

import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;

/** A filter to subscribe to at the other broker. It may be shared: {@code $share/group/filter}. */
record TopicFilter(String text) {
  TopicFilter {
    String fault = Topics.faultOfFilter(text).orElse(null);
    if (fault != null) {
      throw new SetupException("'" + Text.printable(text) + "' is no topic filter: " + fault + ".");
    }
  }

  /** Whether subscribing brings the topic's retained message. A shared subscription brings none. */
  boolean bringsRetained(String topic) {
    boolean hidden = topic.startsWith("$") && !text.startsWith("$");
    return !isShared() && !hidden && Topics.matches(text, topic);
  }

  /** Whether some topic matches both. */
  boolean overlaps(TopicFilter other) {
    String ours = withoutGroup();
    String theirs = other.withoutGroup();
    if (ours.startsWith("$") != theirs.startsWith("$")) {
      return false;
    }
    String[] a = Topics.levels(ours);
    String[] b = Topics.levels(theirs);
    for (int i = 0; i < Math.max(a.length, b.length); i++) {
      if ((i < a.length && a[i].equals("#")) || (i < b.length && b[i].equals("#"))) {
        return true;
      }
      if (i == a.length
          || i == b.length
          || !(a[i].equals(b[i]) || a[i].equals("+") || b[i].equals("+"))) {
        return false;
      }
    }
    return true;
  }

  private boolean isShared() {
    return text.startsWith("$share/");
  }

  private String withoutGroup() {
    return text.replaceFirst("^\\$share/[^/]*/", "");
  }

  @Override
  public String toString() {
    return Text.printable(text);
  }
}
