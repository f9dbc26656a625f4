package io.iotdbmqtt.format.jars;

import org.apache.iotdb.db.protocol.mqtt.Message;
import org.apache.iotdb.db.protocol.mqtt.TableMessage;
import org.apache.iotdb.mqtt.TreeMessage;
import org.jspecify.annotations.Nullable;

/** Copies the messages of the first two generations into those of the latest. */
final class LegacyMessages {
  private LegacyMessages() {}

  /** Anything else comes back as it is. */
  static @Nullable Object renewed(@Nullable Object message) {
    if (message instanceof TableMessage old) {
      org.apache.iotdb.mqtt.TableMessage table = new org.apache.iotdb.mqtt.TableMessage();
      table.setTimestamp(old.getTimestamp());
      table.setDatabase(old.getDatabase());
      table.setTable(old.getTable());
      table.setTagKeys(old.getTagKeys());
      table.setTagValues(old.getTagValues());
      table.setAttributeKeys(old.getAttributeKeys());
      table.setAttributeValues(old.getAttributeValues());
      table.setFields(old.getFields());
      table.setDataTypes(old.getDataTypes());
      table.setValues(old.getValues());
      return table;
    }
    if (message instanceof Message old) {
      TreeMessage tree = new TreeMessage();
      tree.setTimestamp(old.getTimestamp());
      tree.setDevice(old.getDevice());
      tree.setMeasurements(old.getMeasurements());
      tree.setDataTypes(old.getDataTypes());
      tree.setValues(old.getValues());
      return tree;
    }
    return message;
  }
}
