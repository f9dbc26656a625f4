package io.iotdbmqtt.writer;

import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Three data nodes, with two copies of the data and three of the schema. */
@Tag("slow")
class ClusterIT {
  private static final String[] JVM = {"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"};
  private static final Map<String, String> SHARED =
      Map.of(
          "data_replication_factor", "2",
          "schema_replication_factor", "3",
          "wal_buffer_size_in_byte", "8388608",
          "data_region_group_extension_policy", "CUSTOM",
          "default_data_region_group_num_per_database", "3");

  private final String seedPort = String.valueOf(Ports.free());
  private final String seedAddress = "127.0.0.1:" + seedPort;

  @Test
  void writingGoesOnWhenTheDataNodeInUseIsKilled() {
    Map<String, String> seedOnly =
        Map.of("cn_internal_port", seedPort, "cn_seed_config_node", seedAddress);
    try (TestIoTDB seed = node(seedOnly).start();
        TestIoTDB inUse = node(Map.of());
        TestIoTDB third = node(Map.of())) {
      CompletableFuture<TestIoTDB> starting = CompletableFuture.supplyAsync(third::start);
      inUse.start();
      starting.join();
      assertThat(seed.query("show datanodes")).hasSize(3);
      TestHome home = Fleet.home(String.join(",", inUse.node(), third.node(), seed.node()));
      try (Launched server = home.set("checkpoint_interval", 3).run();
          Fleet fleet = new Fleet(home, "cluster", Duration.ofMillis(20))) {
        fleet.awaitMore(50);
        fleet.awaitStored(seed);

        inUse.kill();
        fleet.awaitMore(20);
        fleet.awaitStored(seed);

        inUse.start();
        server.awaitOutput(inUse.node() + " answers");
        fleet.awaitMore(20);
        fleet.assertNothingLost(inUse);

        assertThat(server.output()).doesNotContain("ERROR", "List them all");
      }
    }
  }

  /** Each process has a config node too, but all data nodes join the seed's. */
  private TestIoTDB node(Map<String, String> own) {
    Map<String, String> properties = new HashMap<>(SHARED);
    properties.put("dn_seed_config_node", seedAddress);
    properties.putAll(own);
    return new TestIoTDB(properties, JVM);
  }
}
