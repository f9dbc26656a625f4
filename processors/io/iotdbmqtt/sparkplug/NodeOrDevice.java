package io.iotdbmqtt.sparkplug;

import io.iotdbmqtt.format.Names;

/**
 * An edge node, or one of its devices.
 *
 * @param device empty for the node itself
 */
record NodeOrDevice(String group, String node, String device) {
  boolean isNode() {
    return device.isEmpty();
  }

  NodeOrDevice edgeNode() {
    return withDevice("");
  }

  NodeOrDevice withDevice(String name) {
    return new NodeOrDevice(group, node, name);
  }

  String pathUnder(String root) {
    String path = root + "." + Names.node(group) + "." + Names.node(node);
    return isNode() ? path : path + "." + Names.node(device);
  }

  @Override
  public String toString() {
    return group + "/" + node + (isNode() ? "" : "/" + device);
  }

  /** Part of the stored format. No level of a topic holds a slash. */
  String id() {
    return group + "/" + node + "/" + device;
  }
}
