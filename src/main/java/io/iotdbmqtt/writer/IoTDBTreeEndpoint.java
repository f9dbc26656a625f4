package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Model;
import org.apache.camel.Category;
import org.apache.camel.Consumer;
import org.apache.camel.Processor;
import org.apache.camel.Producer;
import org.apache.camel.spi.UriEndpoint;
import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriPath;
import org.apache.camel.support.DefaultEndpoint;
import org.apiguardian.api.API;

/** Write rows to the tree model of Apache IoTDB, in batches, so that no crash loses them. */
@UriEndpoint(
    firstVersion = "0.1.0",
    scheme = "iotdb-tree",
    title = "IoTDB tree model",
    syntax = "iotdb-tree:name",
    producerOnly = true,
    category = {Category.DATABASE, Category.IOT})
@API(status = API.Status.STABLE)
public class IoTDBTreeEndpoint extends DefaultEndpoint {
  @UriPath(description = "Any name, for the reader of the route. All share one writer.")
  private String name = "";

  @UriParam(description = "Whether new devices are aligned. Existing ones stay as they are.")
  private boolean aligned;

  IoTDBTreeEndpoint(String uri, IoTDBTreeComponent component) {
    super(uri, component);
  }

  @Override
  public Producer createProducer() {
    return new WriterProducer(this, Model.TREE, aligned);
  }

  @Override
  public Consumer createConsumer(Processor processor) {
    throw new UnsupportedOperationException("A route cannot start from iotdb-tree:");
  }

  public String getName() {
    return name;
  }

  public void setName(String name) {
    this.name = name;
  }

  public boolean isAligned() {
    return aligned;
  }

  public void setAligned(boolean aligned) {
    this.aligned = aligned;
  }
}
