package io.iotdbmqtt.mapping;

import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriParams;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The options of a {@code mapping:} endpoint, as the route states them. */
@UriParams
@API(status = API.Status.STABLE)
public class MappingOptions extends BinaryMappingOptions implements Cloneable {
  @UriParam(
      description =
          "The device path in the tree model, such as root.plant.{topic[1]}. Without it and"
              + " without table, root.mqtt and the topic's levels.")
  private @Nullable String device;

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
          "The unit of a time that is a number: s, ms, us, ns, or auto to tell by its size.")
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
      description =
          "Where the records are, each of which makes a row. A star stands for every "
              + "element or key.")
  private @Nullable String each;

  @UriParam(
      description =
          "Where the values are: a list of /field or name=/field. By default, the whole "
              + "record.")
  private @Nullable String fields;

  @UriParam(description = "The name of the value, in a long record or a bare value.")
  private @Nullable String name;

  @UriParam(description = "The field that holds the value, in a long record.")
  private @Nullable String value;

  @UriParam(description = "The only fields to store: a list of names, in which a star is any text.")
  private @Nullable String include;

  @UriParam(description = "The fields to leave out: a list of names, in which a star is any text.")
  private @Nullable String exclude;

  @UriParam(description = "A list of old=new.")
  private @Nullable String rename;

  @UriParam(description = "A list of name=TYPE, and at most one TYPE for all other fields.")
  private @Nullable String types;

  @UriParam(defaultValue = "_", description = "What stands between the keys in a flattened name.")
  private String join = "_";

  @UriParam(description = "The values and numbers that mean no point.")
  private @Nullable String missing;

  @UriParam(description = "Whether a message may lack what each, fields, value or tags point at.")
  private boolean optional;

  @UriParam(description = "The fields whose text is a JSON document.")
  private @Nullable String embedded;

  @UriParam(
      description = "The charset of a payload that has no byte-order mark. By default, UTF-8.")
  private @Nullable String charset;

  @UriParam(description = "Whether numbers in text are written like 1.234,5.")
  private boolean decimalComma;

  @UriParam(
      label = "csv",
      description =
          "What stands between values: any text, tab or space. By default, the tab, "
              + "semicolon or comma of the first line.")
  private @Nullable String separator;

  @UriParam(
      label = "csv",
      description = "The names of the columns. By default, the first line has them.")
  private @Nullable String columns;

  @UriParam(
      label = "csv",
      description = "Whether the first line is a header that the option columns replaces.")
  private boolean skipHeader;

  @UriParam(
      description =
          "The conditions that a record must all meet: a list of /field=text or /field!=text.")
  private @Nullable String where;

  @UriParam(
      description = "Cuts the name at this separator into levels under the device, or into tags.")
  private @Nullable String split;

  @UriParam(
      description =
          "The member by which the elements of a list are named, in place of their index.")
  private @Nullable String keyBy;

  @UriParam(description = "The field that names the IoTDB type of the value, in a long record.")
  private @Nullable String valueType;

  @UriParam(label = "value", description = "A list of name=factor. In a name, a star is any text.")
  private @Nullable String scale;

  @UriParam(label = "value", description = "A list of name=number, which is added after the scale.")
  private @Nullable String offset;

  @UriParam(
      label = "value",
      description = "A list of text=value, for whole texts in any letter case.")
  private @Nullable String replace;

  @UriParam(
      label = "value",
      description = "Whether a number that is followed by a unit is that number.")
  private boolean stripUnits;

  @UriParam(
      label = "time",
      description = "The time between the records of a list, in timeUnit: a number or a field.")
  private @Nullable String interval;

  @UriParam(label = "csv", description = "How many lines at the top are passed over.")
  private @Nullable String skipLines;

  @UriParam(
      defaultValue = "true",
      description = "Whether a pointer or name that matches nothing gives a warning.")
  private boolean warnUnmatched = true;

  private boolean statesDecimalComma;

  public @Nullable String getDevice() {
    return device;
  }

  public void setDevice(@Nullable String device) {
    this.device = device;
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

  public @Nullable String getEach() {
    return each;
  }

  public void setEach(@Nullable String each) {
    this.each = each;
  }

  public @Nullable String getFields() {
    return fields;
  }

  public void setFields(@Nullable String fields) {
    this.fields = fields;
  }

  public @Nullable String getName() {
    return name;
  }

  public void setName(@Nullable String name) {
    this.name = name;
  }

  public @Nullable String getValue() {
    return value;
  }

  public void setValue(@Nullable String value) {
    this.value = value;
  }

  public @Nullable String getInclude() {
    return include;
  }

  public void setInclude(@Nullable String include) {
    this.include = include;
  }

  public @Nullable String getExclude() {
    return exclude;
  }

  public void setExclude(@Nullable String exclude) {
    this.exclude = exclude;
  }

  public @Nullable String getRename() {
    return rename;
  }

  public void setRename(@Nullable String rename) {
    this.rename = rename;
  }

  public @Nullable String getTypes() {
    return types;
  }

  public void setTypes(@Nullable String types) {
    this.types = types;
  }

  public String getJoin() {
    return join;
  }

  public void setJoin(String join) {
    this.join = join;
  }

  public @Nullable String getMissing() {
    return missing;
  }

  public void setMissing(@Nullable String missing) {
    this.missing = missing;
  }

  public boolean isOptional() {
    return optional;
  }

  public void setOptional(boolean optional) {
    this.optional = optional;
  }

  public @Nullable String getEmbedded() {
    return embedded;
  }

  public void setEmbedded(@Nullable String embedded) {
    this.embedded = embedded;
  }

  public @Nullable String getCharset() {
    return charset;
  }

  public void setCharset(@Nullable String charset) {
    this.charset = charset;
  }

  public boolean isDecimalComma() {
    return decimalComma;
  }

  public void setDecimalComma(boolean decimalComma) {
    this.decimalComma = decimalComma;
    statesDecimalComma = true;
  }

  public @Nullable String getSeparator() {
    return separator;
  }

  public void setSeparator(@Nullable String separator) {
    this.separator = separator;
  }

  public @Nullable String getColumns() {
    return columns;
  }

  public void setColumns(@Nullable String columns) {
    this.columns = columns;
  }

  public boolean isSkipHeader() {
    return skipHeader;
  }

  public void setSkipHeader(boolean skipHeader) {
    this.skipHeader = skipHeader;
  }

  public @Nullable String getWhere() {
    return where;
  }

  public void setWhere(@Nullable String where) {
    this.where = where;
  }

  public @Nullable String getSplit() {
    return split;
  }

  public void setSplit(@Nullable String split) {
    this.split = split;
  }

  public @Nullable String getKeyBy() {
    return keyBy;
  }

  public void setKeyBy(@Nullable String keyBy) {
    this.keyBy = keyBy;
  }

  public @Nullable String getValueType() {
    return valueType;
  }

  public void setValueType(@Nullable String valueType) {
    this.valueType = valueType;
  }

  public @Nullable String getScale() {
    return scale;
  }

  public void setScale(@Nullable String scale) {
    this.scale = scale;
  }

  public @Nullable String getOffset() {
    return offset;
  }

  public void setOffset(@Nullable String offset) {
    this.offset = offset;
  }

  public @Nullable String getReplace() {
    return replace;
  }

  public void setReplace(@Nullable String replace) {
    this.replace = replace;
  }

  public boolean isStripUnits() {
    return stripUnits;
  }

  public void setStripUnits(boolean stripUnits) {
    this.stripUnits = stripUnits;
  }

  public @Nullable String getInterval() {
    return interval;
  }

  public void setInterval(@Nullable String interval) {
    this.interval = interval;
  }

  public @Nullable String getSkipLines() {
    return skipLines;
  }

  public void setSkipLines(@Nullable String skipLines) {
    this.skipLines = skipLines;
  }

  public boolean isWarnUnmatched() {
    return warnUnmatched;
  }

  public void setWarnUnmatched(boolean warnUnmatched) {
    this.warnUnmatched = warnUnmatched;
  }

  boolean statesDecimalComma() {
    return statesDecimalComma;
  }

  MappingOptions copy() {
    try {
      return (MappingOptions) clone();
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException(e);
    }
  }
}
