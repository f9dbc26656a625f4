package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Model;
import org.apache.camel.Category;
import org.apache.camel.Consumer;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.spi.UriEndpoint;
import org.apache.camel.spi.UriPath;
import org.apache.camel.support.DefaultEndpoint;
import org.apiguardian.api.API;

/** Write rows to the table model of Apache IoTDB, in batches, so that no crash loses them. */
@UriEndpoint(
    firstVersion = "0.1.0",
    scheme = "iotdb-table",
    title = "IoTDB table model",
    syntax = "iotdb-table:name",
    producerOnly = true,
    category = {Category.DATABASE, Category.IOT})
@API(status = API.Status.STABLE)
public class IoTDBTableEndpoint extends DefaultEndpoint {
  @UriPath(description = "Any name, for the reader of the route. All share one writer.")
  private String name = "";

  IoTDBTableEndpoint(String uri, IoTDBTableComponent component) {
    super(uri, component);
  }

  @Override
  public Producer createProducer() {
    return new WriterProducer(this, Model.TABLE, false);
  }

  @Override
  public Consumer createConsumer(Processor processor) {
    throw new UnsupportedOperationException("A route cannot start from iotdb-table:");
  }

  public String getName() {
    return name;
  }

  public void setName(String name) {
    this.name = name;
  }
}
