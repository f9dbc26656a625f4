package org.apache.iotdb.db.protocol.mqtt;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A row of the table model. */
@API(status = API.Status.STABLE)
public class TableMessage extends Message {
  private @Nullable String database;
  private @Nullable String table;
  private @Nullable List<String> tagKeys;
  private @Nullable List<Object> tagValues;
  private @Nullable List<String> attributeKeys;
  private @Nullable List<Object> attributeValues;
  private @Nullable List<String> fields;

  public @Nullable String getDatabase() {
    return database;
  }

  public void setDatabase(@Nullable String database) {
    this.database = database;
  }

  public @Nullable String getTable() {
    return table;
  }

  public void setTable(@Nullable String table) {
    this.table = table;
  }

  public @Nullable List<String> getTagKeys() {
    return tagKeys;
  }

  public void setTagKeys(@Nullable List<String> tagKeys) {
    this.tagKeys = tagKeys;
  }

  public @Nullable List<Object> getTagValues() {
    return tagValues;
  }

  public void setTagValues(@Nullable List<Object> tagValues) {
    this.tagValues = tagValues;
  }

  public @Nullable List<String> getAttributeKeys() {
    return attributeKeys;
  }

  public void setAttributeKeys(@Nullable List<String> attributeKeys) {
    this.attributeKeys = attributeKeys;
  }

  public @Nullable List<Object> getAttributeValues() {
    return attributeValues;
  }

  public void setAttributeValues(@Nullable List<Object> attributeValues) {
    this.attributeValues = attributeValues;
  }

  public @Nullable List<String> getFields() {
    return fields;
  }

  public void setFields(@Nullable List<String> fields) {
    this.fields = fields;
  }
}
