package io.iotdbmqtt.mapping;

import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriParams;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The part of the {@link MappingOptions} that says how the payload's text or bytes are written. */
@UriParams
@API(status = API.Status.STABLE)
public abstract class DecodingOptions {
  @UriParam(
      description = "The charset of a payload that has no byte-order mark. By default, UTF-8.")
  private @Nullable String charset;

  @UriParam(description = "Whether numbers in text are written like 1.234,5.")
  private boolean decimalComma;

  @UriParam(description = "The fields whose text is a JSON document.")
  private @Nullable String embedded;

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

  @UriParam(label = "csv", description = "How many lines at the top are passed over.")
  private @Nullable String skipLines;

  @UriParam(
      label = "binary",
      description = "The fields in packed bytes: a list with the name, type and offset of each.")
  private @Nullable String layout;

  @UriParam(label = "binary", description = "The field whose hex digits the layout reads.")
  private @Nullable String hex;

  @UriParam(label = "binary", description = "The field whose Base64 the layout reads.")
  private @Nullable String base64;

  @UriParam(
      label = "protobuf",
      description = "The path of a .proto file or a descriptor set, from the home.")
  private @Nullable String schema;

  @UriParam(
      label = "protobuf",
      description = "The payload's type in the schema. By default, the only outermost one.")
  private @Nullable String messageType;

  private boolean statesDecimalComma;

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

  public @Nullable String getEmbedded() {
    return embedded;
  }

  public void setEmbedded(@Nullable String embedded) {
    this.embedded = embedded;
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

  public @Nullable String getSkipLines() {
    return skipLines;
  }

  public void setSkipLines(@Nullable String skipLines) {
    this.skipLines = skipLines;
  }

  public @Nullable String getLayout() {
    return layout;
  }

  public void setLayout(@Nullable String layout) {
    this.layout = layout;
  }

  public @Nullable String getHex() {
    return hex;
  }

  public void setHex(@Nullable String hex) {
    this.hex = hex;
  }

  public @Nullable String getBase64() {
    return base64;
  }

  public void setBase64(@Nullable String base64) {
    this.base64 = base64;
  }

  public @Nullable String getSchema() {
    return schema;
  }

  public void setSchema(@Nullable String schema) {
    this.schema = schema;
  }

  public @Nullable String getMessageType() {
    return messageType;
  }

  public void setMessageType(@Nullable String messageType) {
    this.messageType = messageType;
  }

  boolean statesDecimalComma() {
    return statesDecimalComma;
  }
}
