package io.iotdbmqtt.mapping;

import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriParams;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The options of a {@code mapping:} endpoint, as the route states them. Those declared here select
 * the records, and say where and at what time their rows go.
 */
@UriParams
@API(status = API.Status.STABLE)
public class MappingOptions extends FieldOptions implements Cloneable {
  @UriParam(
      description =
          "The device path in the tree model, such as root.plant.{topic[1]}. Without it and"
              + " without table, root.mqtt and the topic's levels.")
  private @Nullable String device;

  @UriParam(
      description = "Cuts the name at this separator into levels under the device, or into tags.")
  private @Nullable String split;

  @UriParam(
      label = "table",
      description = "The database in the table model. By default, the topic's first level.")
  private @Nullable String database;

  @UriParam(label = "table", description = "The table. It chooses the table model.")
  private @Nullable String table;

  @UriParam(label = "table", description = "The tags: a list of /field or name=text.")
  private @Nullable String tags;

  @UriParam(label = "table", description = "The attributes: a list of /field or name=text.")
  private @Nullable String attributes;

  @UriParam(
      label = "time",
      description =
          "The field that holds the time, or a template of several. By default, the receive time.")
  private @Nullable String time;

  @UriParam(
      label = "time",
      description =
          "The unit of a time that is a number: s, ms, us, ns, auto to tell by its size, or excel"
              + " for the days of a spreadsheet.")
  private @Nullable String timeUnit;

  @UriParam(label = "time", description = "The java.time pattern of a time that is not ISO 8601.")
  private @Nullable String timePattern;

  @UriParam(
      label = "time",
      description = "The zone of a time that is written without one. By default, time_zone.")
  private @Nullable String timeZone;

  @UriParam(
      label = "time",
      description =
          "A date. An earlier time comes from a clock that is not set, and gives way to the"
              + " receive time.")
  private @Nullable String timeNotBefore;

  @UriParam(
      label = "time",
      description = "The time between the records of a list, in timeUnit: a number or a field.")
  private @Nullable String interval;

  @UriParam(
      description =
          "Where the records are, each of which makes a row. A star stands for every "
              + "element or key.")
  private @Nullable String each;

  @UriParam(
      description =
          "The conditions that a record must all meet: a list of /field=text or /field!=text.")
  private @Nullable String where;

  @UriParam(description = "Whether a message may lack what each, fields, value or tags point at.")
  private boolean optional;

  @UriParam(
      defaultValue = "true",
      description = "Whether a pointer or name that matches nothing gives a warning.")
  private boolean warnUnmatched = true;

  public @Nullable String getDevice() {
    return device;
  }

  public void setDevice(@Nullable String device) {
    this.device = device;
  }

  public @Nullable String getSplit() {
    return split;
  }

  public void setSplit(@Nullable String split) {
    this.split = split;
  }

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

  public @Nullable String getTags() {
    return tags;
  }

  public void setTags(@Nullable String tags) {
    this.tags = tags;
  }

  public @Nullable String getAttributes() {
    return attributes;
  }

  public void setAttributes(@Nullable String attributes) {
    this.attributes = attributes;
  }

  public @Nullable String getTime() {
    return time;
  }

  public void setTime(@Nullable String time) {
    this.time = time;
  }

  public @Nullable String getTimeUnit() {
    return timeUnit;
  }

  public void setTimeUnit(@Nullable String timeUnit) {
    this.timeUnit = timeUnit;
  }

  public @Nullable String getTimePattern() {
    return timePattern;
  }

  public void setTimePattern(@Nullable String timePattern) {
    this.timePattern = timePattern;
  }

  public @Nullable String getTimeZone() {
    return timeZone;
  }

  public void setTimeZone(@Nullable String timeZone) {
    this.timeZone = timeZone;
  }

  public @Nullable String getTimeNotBefore() {
    return timeNotBefore;
  }

  public void setTimeNotBefore(@Nullable String timeNotBefore) {
    this.timeNotBefore = timeNotBefore;
  }

  public @Nullable String getInterval() {
    return interval;
  }

  public void setInterval(@Nullable String interval) {
    this.interval = interval;
  }

  public @Nullable String getEach() {
    return each;
  }

  public void setEach(@Nullable String each) {
    this.each = each;
  }

  public @Nullable String getWhere() {
    return where;
  }

  public void setWhere(@Nullable String where) {
    this.where = where;
  }

  public boolean isOptional() {
    return optional;
  }

  public void setOptional(boolean optional) {
    this.optional = optional;
  }

  public boolean isWarnUnmatched() {
    return warnUnmatched;
  }

  public void setWarnUnmatched(boolean warnUnmatched) {
    this.warnUnmatched = warnUnmatched;
  }

  MappingOptions copy() {
    try {
      return (MappingOptions) clone();
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException(e);
    }
  }
}
