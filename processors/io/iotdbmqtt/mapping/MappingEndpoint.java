package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.settings.Settings;
import org.apache.camel.Category;
import org.apache.camel.Consumer;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.spi.Metadata;
import org.apache.camel.spi.UriEndpoint;
import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriPath;
import org.apache.camel.support.DefaultEndpoint;
import org.apiguardian.api.API;

/** Turn JSON, CSV, XML, packed bytes and other payloads into rows for IoTDB. */
@UriEndpoint(
    firstVersion = "0.1.0",
    scheme = "mapping",
    title = "Mapping",
    syntax = "mapping:syntax",
    producerOnly = true,
    remote = false,
    category = {Category.IOT, Category.TRANSFORMATION})
@API(status = API.Status.STABLE)
public class MappingEndpoint extends DefaultEndpoint {
  @UriPath(
      description = "What the payload is.",
      enums = "json,csv,value,senml,binary,cbor,msgpack,protobuf,xml,pairs")
  @Metadata(required = true)
  private String syntax = "";

  @UriParam private MappingOptions options = new MappingOptions();

  MappingEndpoint(String uri, MappingComponent component) {
    super(uri, component);
  }

  @Override
  public Producer createProducer() {
    return new MappingProducer(this);
  }

  @Override
  public Consumer createConsumer(Processor processor) {
    throw new UnsupportedOperationException("A route cannot start from mapping:");
  }

  Mapping compile() {
    PayloadKind kind = PayloadKind.named(syntax);
    return new Mapping(kind, kind.complete(options), formatOptions(), getCamelContext());
  }

  FormatOptions formatOptions() {
    MappingOptions complete = PayloadKind.named(syntax).complete(options);
    FormatOptions format = FormatOptions.of(Settings.of(getCamelContext()));
    if (complete.getCharset() != null) {
      format = format.withCharset(complete.getCharset());
    }
    if (complete.getTimeZone() != null) {
      format = format.withTimeZone(complete.getTimeZone());
    }
    String unit = complete.getTimeUnit();
    if (unit != null && RecordTime.isEpochUnit(unit)) {
      format = format.withTimeUnit(unit);
    }
    return format;
  }

  public String getSyntax() {
    return syntax;
  }

  public void setSyntax(String syntax) {
    this.syntax = syntax;
  }

  public MappingOptions getOptions() {
    return options;
  }

  public void setOptions(MappingOptions options) {
    this.options = options;
  }
}
