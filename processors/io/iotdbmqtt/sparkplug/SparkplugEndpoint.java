package io.iotdbmqtt.sparkplug;

import com.google.common.base.CharMatcher;
import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.SetupException;
import java.time.Duration;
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
import org.jspecify.annotations.Nullable;

/** Turn Sparkplug B messages into rows for IoTDB. */
@UriEndpoint(
    firstVersion = "0.1.0",
    scheme = "sparkplug",
    title = "Sparkplug B",
    syntax = "sparkplug:path",
    producerOnly = true,
    remote = false,
    category = {Category.IOT, Category.TRANSFORMATION})
@API(status = API.Status.STABLE)
public class SparkplugEndpoint extends DefaultEndpoint {
  @UriPath(
      description =
          "The path under which the groups go, such as root.sparkplug. With the"
              + " option table, the database.")
  @Metadata(required = true)
  private String path = "";

  @UriParam(
      description =
          "The table. It chooses the table model, with the tags group_id, edge_node_id and"
              + " device_id.")
  private @Nullable String table;

  @UriParam(description = "The metrics to leave out: a list of names, in which a star is any text.")
  private String exclude = "";

  @UriParam(
      description =
          "The endpoint that publishes rebirth requests. It gets the topic in the header"
              + " CamelMqttOverrideTopic. By default, none are sent.")
  private @Nullable String rebirthTo;

  @UriParam(
      defaultValue = "30s",
      description = "The least time between two rebirth requests to one node.")
  private Duration rebirthInterval = Duration.ofSeconds(30);

  @UriParam(
      defaultValue = "4194304",
      description = "The bytes that a compressed payload may inflate to.")
  private int maxInflatedSize = 4 << 20;

  @UriParam(
      description =
          "The id of the primary host that edge nodes wait for. With it, we are that host, and"
              + " publish its STATE on our own broker.")
  private String hostId = "";

  @UriParam(
      defaultValue = "true",
      description =
          "Whether a gap in a node's seq numbers asks for a rebirth. Gaps are counted either way.")
  private boolean rebirthOnGap = true;

  @UriParam(description = "Whether to store a metric whose property Quality is not 192 (good).")
  private boolean storeBadQuality;

  @UriParam(
      description =
          "Whether to store every number as DOUBLE, so that a metric may change its type.")
  private boolean numbersAsDouble;

  SparkplugEndpoint(String uri, SparkplugComponent component) {
    super(uri, component);
  }

  @Override
  public Producer createProducer() throws Exception {
    return new SparkplugProducer(this);
  }

  @Override
  public Consumer createConsumer(Processor processor) {
    throw new UnsupportedOperationException("A route cannot start from sparkplug:");
  }

  void check() {
    try {
      if (table == null) {
        Names.path(path);
      } else {
        Names.database(path);
      }
    } catch (RefusedException e) {
      throw new SetupException("Bad sparkplug option path: " + e.getMessage() + ".");
    }
    if (table != null && table.isBlank()) {
      throw new SetupException("Bad sparkplug option table: it must not be empty.");
    }
    if (CharMatcher.anyOf("/+#\0").matchesAnyOf(hostId)) {
      throw new SetupException("Bad sparkplug option hostId: it must not hold /, + or #.");
    }
    if (maxInflatedSize <= 0) {
      throw new SetupException("Bad sparkplug option maxInflatedSize: it must be above 0.");
    }
    if (rebirthInterval.compareTo(Duration.ofSeconds(1)) < 0) {
      throw new SetupException("Bad sparkplug option rebirthInterval: it must be 1s or more.");
    }
  }

  public String getPath() {
    return path;
  }

  public void setPath(String path) {
    this.path = path;
  }

  public @Nullable String getTable() {
    return table;
  }

  public void setTable(@Nullable String table) {
    this.table = table;
  }

  public String getExclude() {
    return exclude;
  }

  public void setExclude(String exclude) {
    this.exclude = exclude;
  }

  public @Nullable String getRebirthTo() {
    return rebirthTo;
  }

  public void setRebirthTo(@Nullable String rebirthTo) {
    this.rebirthTo = rebirthTo;
  }

  public Duration getRebirthInterval() {
    return rebirthInterval;
  }

  public void setRebirthInterval(Duration rebirthInterval) {
    this.rebirthInterval = rebirthInterval;
  }

  public int getMaxInflatedSize() {
    return maxInflatedSize;
  }

  public void setMaxInflatedSize(int maxInflatedSize) {
    this.maxInflatedSize = maxInflatedSize;
  }

  public String getHostId() {
    return hostId;
  }

  public void setHostId(String hostId) {
    this.hostId = hostId;
  }

  public boolean isRebirthOnGap() {
    return rebirthOnGap;
  }

  public void setRebirthOnGap(boolean rebirthOnGap) {
    this.rebirthOnGap = rebirthOnGap;
  }

  public boolean isStoreBadQuality() {
    return storeBadQuality;
  }

  public void setStoreBadQuality(boolean storeBadQuality) {
    this.storeBadQuality = storeBadQuality;
  }

  public boolean isNumbersAsDouble() {
    return numbersAsDouble;
  }

  public void setNumbersAsDouble(boolean numbersAsDouble) {
    this.numbersAsDouble = numbersAsDouble;
  }
}
