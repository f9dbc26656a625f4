package io.iotdbmqtt.mapping;

import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriParams;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The part of the {@link MappingOptions} that selects, names and converts a record's fields. */
@UriParams
@API(status = API.Status.STABLE)
public abstract class FieldOptions extends DecodingOptions {
  @UriParam(
      description =
          "Where the values are: a list of /field or name=/field. By default, the whole "
              + "record.")
  private @Nullable String fields;

  @UriParam(description = "The name of the value, in a long record or a bare value.")
  private @Nullable String name;

  @UriParam(description = "The field that holds the value, in a long record.")
  private @Nullable String value;

  @UriParam(description = "The field that names the IoTDB type of the value, in a long record.")
  private @Nullable String valueType;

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

  @UriParam(
      description =
          "The member by which the elements of a list are named, in place of their index.")
  private @Nullable String keyBy;

  @UriParam(description = "The values and numbers that mean no point.")
  private @Nullable String missing;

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

  public @Nullable String getValueType() {
    return valueType;
  }

  public void setValueType(@Nullable String valueType) {
    this.valueType = valueType;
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

  public @Nullable String getKeyBy() {
    return keyBy;
  }

  public void setKeyBy(@Nullable String keyBy) {
    this.keyBy = keyBy;
  }

  public @Nullable String getMissing() {
    return missing;
  }

  public void setMissing(@Nullable String missing) {
    this.missing = missing;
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
}
