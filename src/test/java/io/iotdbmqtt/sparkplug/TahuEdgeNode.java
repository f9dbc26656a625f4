package io.iotdbmqtt.sparkplug;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.tahu.edge.EdgeClient;
import org.eclipse.tahu.edge.api.MetricHandler;
import org.eclipse.tahu.message.SparkplugBPayloadEncoder;
import org.eclipse.tahu.message.model.EdgeNodeDescriptor;
import org.eclipse.tahu.message.model.MessageType;
import org.eclipse.tahu.message.model.Metric;
import org.eclipse.tahu.message.model.Metric.MetricBuilder;
import org.eclipse.tahu.message.model.MetricDataType;
import org.eclipse.tahu.message.model.SparkplugBPayload.SparkplugBPayloadBuilder;
import org.eclipse.tahu.message.model.SparkplugBPayloadMap;
import org.eclipse.tahu.message.model.SparkplugDescriptor;
import org.eclipse.tahu.message.model.StatePayload;
import org.eclipse.tahu.message.model.Topic;
import org.eclipse.tahu.model.MqttServerDefinition;
import org.eclipse.tahu.mqtt.ClientCallback;
import org.eclipse.tahu.mqtt.MqttClientId;
import org.eclipse.tahu.mqtt.MqttServerName;
import org.eclipse.tahu.mqtt.MqttServerUrl;

/** Tahu's edge client with aliases and one metric, Level. It waits for a primary host. */
final class TahuEdgeNode implements MetricHandler, ClientCallback, AutoCloseable {
  final AtomicInteger births = new AtomicInteger();
  final EdgeClient client;
  volatile MetricDataType type = MetricDataType.Int32;
  volatile Object value = 20;

  /** What the client gave it in the last birth. */
  volatile long bdSeqAlias;

  private final EdgeNodeDescriptor node;
  private final String hostId;
  private volatile long bdSeq = -1;

  TahuEdgeNode(int port, String group, String name, String hostId) throws Exception {
    this.hostId = hostId;
    node = new EdgeNodeDescriptor(group, name);
    MqttServerDefinition server =
        new MqttServerDefinition(
            new MqttServerName("ours"),
            new MqttClientId(name, false),
            new MqttServerUrl("tcp://127.0.0.1:" + port),
            "root",
            "root",
            30,
            getDeathTopic());
    client = new EdgeClient(this, node, List.of(), hostId, true, 10L, List.of(server), this, null);
    Thread thread = new Thread(client, "tahu");
    thread.setDaemon(true);
    thread.start();
  }

  void publish(Object next) throws Exception {
    value = next;
    client.publishNodeData(
        new SparkplugBPayloadBuilder().setTimestamp(new Date()).addMetric(level()).createPayload());
  }

  @Override
  public Topic getDeathTopic() {
    return new Topic("spBv1.0", node, MessageType.NDEATH);
  }

  @Override
  public byte[] getDeathPayloadBytes() throws Exception {
    bdSeq++;
    return new SparkplugBPayloadEncoder()
        .getBytes(new SparkplugBPayloadBuilder().addMetric(bdSeq()).createPayload(), false);
  }

  @Override
  public void publishBirthSequence() {
    try {
      SparkplugBPayloadMap birth = new SparkplugBPayloadMap();
      birth.setTimestamp(new Date());
      Metric sequence = bdSeq();
      birth.addMetric(sequence);
      birth.addMetric(level());
      client.publishNodeBirth(birth);
      bdSeqAlias = sequence.getAlias();
      births.incrementAndGet();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public boolean hasMetric(SparkplugDescriptor descriptor, String name) {
    return name.equals("Level");
  }

  @Override
  public void messageArrived(
      MqttServerName name, MqttServerUrl url, MqttClientId id, String topic, MqttMessage message) {
    try {
      if (topic.equals("spBv1.0/STATE/" + hostId)) {
        StatePayload state = new ObjectMapper().readValue(message.getPayload(), StatePayload.class);
        client.handleStateMessage(hostId, state);
      } else if (topic.contains("/NCMD/")) {
        client.handleRebirthRequest(true);
      }
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void connectionLost(
      MqttServerName name, MqttServerUrl url, MqttClientId id, Throwable cause) {}

  @Override
  public void connectComplete(
      boolean reconnect, MqttServerName name, MqttServerUrl url, MqttClientId id) {}

  @Override
  public void shutdown() {}

  @Override
  public void close() {
    client.shutdown();
  }

  private Metric bdSeq() throws Exception {
    return new MetricBuilder("bdSeq", MetricDataType.Int64, bdSeq).createMetric();
  }

  private Metric level() throws Exception {
    return new MetricBuilder("Level", type, value).createMetric();
  }
}
