package io.iotdbmqtt.writer;

import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.Launched;
import io.iotdbmqtt.testing.TestHome;
import io.iotdbmqtt.testing.TestIoTDB;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Routes and a user are in trouble while either process is killed, in an order that the seed picks.
 * Healthy devices must be stored all along, and the others once their trouble is mended. {@code
 * -Dseed=N} tries another order.
 */
@Tag("slow")
class TroubleAndCrashesIT {
  private static final Duration PAUSE = Duration.ofMillis(20);
  private static final String USER = "changing";

  /** For each troubled route, what stands among its keys and before its steps. */
  private static final Map<String, List<String>> TROUBLE =
      Map.of(
          "slow", List.of("", "{delay: {constant: 300, asyncDelayed: false}},"),
          "throttled", List.of("", "{throttle: {constant: 5}},"),
          "hanging", List.of("", "{delay: {constant: 600000, asyncDelayed: false}},"),
          "stopped", List.of("autoStartup: false,", ""));

  private enum Event {
    KILL_US,
    KILL_IOTDB,
    KILL_BOTH,
    CHANGE_PASSWORD,
    MEND_ONE_ROUTE
  }

  private final Random random = new Random(Long.getLong("seed", 1));
  private final TestIoTDB iotdb = CrashIT.forgetfulIoTDB().start();
  private final TestHome home = Fleet.home(iotdb.node()).set("checkpoint_interval", 3);
  private final List<String> routes = TROUBLE.keySet().stream().sorted().toList();
  private final List<Fleet> fleets = new ArrayList<>();
  private Launched server;

  @AfterEach
  void stop() {
    fleets.forEach(Fleet::close);
    if (server != null) {
      server.close();
    }
    iotdb.close();
  }

  @Test
  void nothingIsLost() throws Exception {
    iotdb.execute(
        "create user %s '%1$s'".formatted(USER), "grant write on root.fleet.** to user " + USER);
    routes.forEach(name -> writeRoute(name, TROUBLE.get(name)));
    server = home.run();
    Fleet healthy = startFleet("healthy", "t", "root");
    healthy.awaitStored(iotdb);
    routes.forEach(name -> startFleet(name, name, "root"));
    startFleet("of_user", "t", USER);

    List<Event> events = new ArrayList<>(List.of(Event.values()));
    events.add(Event.KILL_US);
    Collections.shuffle(events, random);
    for (Event event : events) {
      cause(event);
      healthy.awaitMore(5 + random.nextInt(50));
      healthy.awaitStored(iotdb);
    }

    fleets.forEach(Fleet::close);
    routes.forEach(name -> writeRoute(name, List.of("", "")));
    // An edit lets a hanging exchange hang on, so only a restart ends it.
    cause(Event.KILL_US);
    new Device(home.mqttPort(), "mended", USER, "new-password").close();
    fleets.forEach(fleet -> fleet.awaitStored(iotdb));
    healthy.assertNothingLost(iotdb);
  }

  private void cause(Event event) {
    switch (event) {
      case KILL_US -> {
        server.kill();
        server = home.run();
      }
      case KILL_IOTDB -> {
        iotdb.kill();
        iotdb.start();
      }
      case KILL_BOTH -> {
        server.kill();
        iotdb.kill();
        server = home.run();
        iotdb.start();
      }
      case CHANGE_PASSWORD -> iotdb.execute("alter user " + USER + " set password 'new-password'");
      case MEND_ONE_ROUTE -> writeRoute(routes.get(random.nextInt(routes.size())), List.of("", ""));
    }
  }

  private Fleet startFleet(String name, String topic, String user) {
    Fleet fleet = new Fleet(home, name, PAUSE, topic, user);
    fleets.add(fleet);
    fleet.awaitMore(5);
    return fleet;
  }

  private void writeRoute(String name, List<String> trouble) {
    home.write(
        "routes/" + name + ".yaml",
        """
        - route: {id: %s, %s from: {uri: "mqtt-server:%1$s", steps: [%s {process: {ref: format-json}}, {to: "direct:store"}]}}
        """
            .formatted(name, trouble.get(0), trouble.get(1)));
  }
}
