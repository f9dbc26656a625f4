package io.iotdbmqtt.mapping;

import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriParams;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The part of the {@link MappingOptions} that says what bytes mean: a layout or a schema. */
@UriParams
@API(status = API.Status.STABLE)
public abstract class BinaryMappingOptions {
  @UriParam(
      label = "binary",
      description =
          "The fields in packed bytes: a list of name=type@offset, such as temp=int16be@0.")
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
}
