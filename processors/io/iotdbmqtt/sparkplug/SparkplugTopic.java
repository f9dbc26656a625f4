package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.message.RefusedException;
import java.util.List;

/** The parts of {@code spBv1.0/group/type/node[/device]}. */
record SparkplugTopic(NodeOrDevice source, SparkplugTopic.Type type) {
  /** The type of a message, without the N or D that says whether a node or a device is meant. */
  enum Type {
    BIRTH,
    DATA,
    DEATH,
    CMD
  }

  private static final List<Type> TYPES = List.of(Type.values());

  static SparkplugTopic parse(String[] levels) {
    if ((levels.length == 4 || levels.length == 5) && !List.of(levels).contains("")) {
      boolean ofNode = levels.length == 4;
      for (Type type : TYPES) {
        if (levels[2].equals((ofNode ? "N" : "D") + type)) {
          return new SparkplugTopic(
              new NodeOrDevice(levels[1], levels[3], ofNode ? "" : levels[4]), type);
        }
      }
    }
    throw new RefusedException(
        "the topic is not like spBv1.0/group/NDATA/node or spBv1.0/group/DDATA/node/device");
  }
}
