package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SysTopicsTest extends BrokerFixture {
  @Test
  void theyAreRetainedAndFollowTheBroker() {
    start("mqtt_sys_interval=1");
    connect(v3("away").persistent()).listen("t", 1).disconnect(0);
    RawClient everything = connect(v3("p")).deliver("t", "x").listen("#", 0);
    RawClient monitor = connect(v3("monitor")).listen("$SYS/broker/version", 0);
    assertThat(monitor.next()).startsWith("PUBLISH q0 retain $SYS/broker/version=iotdb-mqtt");

    monitor.listen("$SYS/broker/#", 1);
    Set<String> missing =
        new HashSet<>(
            List.of(
                "clients/connected=2",
                "clients/disconnected=1",
                "clients/total=3",
                "subscriptions/count=4",
                "publish/messages/received=1",
                "publish/messages/dropped=0"));
    for (int read = 0; read < 300 && !missing.isEmpty(); read++) {
      missing.remove(monitor.next().replaceFirst(".*\\$SYS/broker/", ""));
    }
    assertThat(missing).isEmpty();

    everything.expectNothing();
    assertThat(server().journal.count()).as("they enter no route").isOne();
  }

  @Test
  void aClientCannotForgeThemAndMayUseOtherSysTopics() {
    start("mqtt_sys_interval=3600");
    RawClient client = connect(v3("a")).retain(0, 0, "$SYS/broker/uptime", "forged");
    client.retain(1, 1, "$SYS/broker/connection/x/state", "1").expect("PUBACK #1");

    client.listen("$SYS/broker/uptime", 0).expect("PUBLISH q0 retain $SYS/broker/uptime=0 seconds");
    client
        .listen("$SYS/broker/connection/#", 0)
        .expect("PUBLISH q0 retain $SYS/broker/connection/x/state=1");
    start("mqtt_sys_interval=0");
    connect(v3("a")).listen("$SYS/broker/+", 0).expectNothing();
  }
}
