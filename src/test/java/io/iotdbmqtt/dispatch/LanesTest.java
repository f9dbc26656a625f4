package io.iotdbmqtt.dispatch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.backlog.BacklogAdmin;
import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import io.iotdbmqtt.journal.Backlog;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.message.Publication;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.camel.CamelContext;
import org.apache.camel.Processor;
import org.apache.camel.builder.LambdaRouteBuilder;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.impl.DefaultCamelContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Lanes between a real journal and real routes, with no listener and no IoTDB. */
class LanesTest {
  private static final Duration LONG = Duration.ofSeconds(60);

  private final Path home = TestIoTDB.scratch("home");
  private final Map<String, Queue<String>> seen = new ConcurrentHashMap<>();
  private final CountDownLatch never = new CountDownLatch(1);
  private CamelContext context;

  @AfterEach
  void stop() {
    context.stop();
    never.countDown();
  }

  @Test
  void healthyRoutesKeepAClientsOrderAcrossThem() throws Exception {
    start(
        routes -> {
          routes.from("mqtt-server:a").process(note("both"));
          routes.from("mqtt-server:b").process(note("both"));
        });
    IntStream.range(0, 20_000).forEach(i -> journal(i % 3 == 0 ? "a" : "b", "c", i));

    awaitSeen("both", 20_000);
    assertThat(List.copyOf(seen.get("both"))).isEqualTo(numbers(0, 20_000));
  }

  @Test
  void aRouteThatHangsPinsNeitherTheOthersNorTheJournalAndLosesNothing() throws Exception {
    start(
        routes -> {
          routes.from("mqtt-server:hangs").id("hangs").process(exchange -> never.await());
          routes.from("mqtt-server:#").process(note("others"));
        });
    IntStream.range(0, 6000).forEach(i -> journal("hangs", "c", i));
    IntStream.range(0, 6000).forEach(i -> journal("other", "c", i));

    awaitSeen("others", 6000);
    await().until(() -> waitingFor("hangs") == 6000 && backlog().size() == 6000);
    assertThat(backlog().ageOfOldestInJournal()).isZero();
    assertThat(BacklogAdmin.of(context).list().get(0).cause()).contains("hangs");

    context.stop();
    start(routes -> routes.from("mqtt-server:#").process(note("later")));
    awaitSeen("later", 6000);
    assertThat(List.copyOf(seen.get("later"))).isEqualTo(numbers(0, 6000));
    await().until(() -> backlog().size() == 0);
  }

  @Test
  void routesWhoseExchangesNeverEndCannotUseUpTheWindow() throws Exception {
    start(
        routes -> {
          for (int route = 0; route < 5; route++) {
            routes.from("mqtt-server:late/" + route).delay(3_600_000).asyncDelayed().log("late");
          }
          routes.from("mqtt-server:#").process(note("others"));
        });
    IntStream.range(0, 25_000).forEach(i -> journal("late/" + i / 5000, "c", i));
    IntStream.range(0, 6000).forEach(i -> journal("other", "d", i));

    awaitSeen("others", 6000);
    assertThat(dispatcher().underWay()).isLessThan(10_000);
  }

  @Test
  void aStoppedRouteKeepsItsMessagesUntilItStartsOrIsRemoved() throws Exception {
    start(
        routes -> {
          routes.from("mqtt-server:off").id("off").autoStartup(false).process(note("off"));
          routes.from("mqtt-server:#").process(note("others"));
        });
    IntStream.range(0, 300).forEach(i -> journal("off", "c", i));
    journal("other", "c", -1);
    awaitSeen("others", 1);
    await().until(() -> waitingFor("off") == 300);
    assertThat(BacklogAdmin.of(context).list().get(0))
        .matches(entry -> entry.stuck() && entry.cause().contains("stopped"));

    context.getRouteController().startRoute("off");
    IntStream.range(300, 600).forEach(i -> journal("off", "c", i));
    awaitSeen("off", 600);
    assertThat(List.copyOf(seen.get("off"))).isEqualTo(numbers(0, 600));

    context.getRouteController().stopRoute("off");
    IntStream.range(0, 300).forEach(i -> journal("off", "c", i));
    await().until(() -> waitingFor("off") == 300);
    context.removeRoute("off");
    journal("other", "c", 300);
    awaitSeen("others", 302);
    assertThat(List.copyOf(seen.get("others"))).isEqualTo(numbers(-1, 301));
  }

  @Test
  void aNewFilterTakesItsPartOfWhatWaitsBeforeAnythingNewer() throws Exception {
    start(
        routes -> routes.from("mqtt-server:p/#").id("off").autoStartup(false).log("never"),
        routes -> routes.from("mqtt-server:#").log("rest"));
    IntStream.range(0, 2000).forEach(i -> journal(i < 1000 ? "p/new" : "p/old", "c", i));
    await().until(() -> waitingFor("off") == 2000);

    RouteBuilder.addRoutes(
        context, routes -> routes.from("mqtt-server:p/new").process(note("new")));
    journal("p/new", "c", 1000);

    awaitSeen("new", 1001);
    assertThat(List.copyOf(seen.get("new"))).isEqualTo(numbers(0, 1001));
    await().until(() -> waitingFor("off") == 1000);
  }

  @Test
  void aCallOfAStoppedRouteWaitsForIt() throws Exception {
    start(
        routes -> {
          routes.from("mqtt-server:#").id("caller").to("direct:next?block=false");
          routes.from("direct:next").id("next").autoStartup(false).process(note("next"));
        });
    IntStream.range(0, 100).forEach(i -> journal("t", "c", i));
    await().until(() -> waitingFor("caller") == 100);

    context.getRouteController().startRoute("next");

    awaitSeen("next", 100);
    assertThat(List.copyOf(seen.get("next"))).isEqualTo(numbers(0, 100));
    assertThat(DeadLetters.of(context).stats().count()).isZero();
  }

  @Test
  void anOperatorCanGiveUpOnARouteWhileItRunsAndAtRest() throws Exception {
    start(
        routes -> routes.from("mqtt-server:#").id("off").autoStartup(false).log("never"),
        routes -> routes.from("mqtt-server:on").log("on"));
    IntStream.range(0, 1500).forEach(i -> journal("t", "c", i));
    await().until(() -> waitingFor("off") == 1500);

    assertThat(BacklogAdmin.of(context).deadLetterRoute("another")).isZero();
    assertThat(BacklogAdmin.of(context).deadLetterRoute("off")).isEqualTo(1500);
    assertThat(DeadLetters.of(context).page(Selection.ALL, 0).get(0).reason())
        .contains("gave up", "route off", "stopped");
    assertThat(backlog().size()).isZero();

    journal("t", "c", 1);
    await().until(() -> waitingFor("off") == 1);
    context.stop();
    try (Store store = new Store(home.resolve("data"));
        Journal journal = new Journal(store, Long.MAX_VALUE);
        DeadLetters letters = new DeadLetters(store, journal, Settings.of(Map.of()))) {
      BacklogAdmin admin = BacklogAdmin.atRest(store, journal, letters);
      assertThat(admin.list()).extracting(BacklogEntry::name).containsExactly("off");
      assertThat(Backlog.sizeAtRest(store, journal)).isEqualTo(1);
      assertThat(admin.deadLetterRoute("off")).isEqualTo(1);
      assertThat(admin.list()).isEmpty();
      assertThat(letters.stats().count()).isEqualTo(1501);
    }
  }

  @Test
  void aHandledFailureIsCountedAndARejectionByAStepIsADeadLetter() throws Exception {
    start(
        routes -> {
          routes.onException(IllegalStateException.class).handled(true);
          routes
              .from("mqtt-server:handled")
              .id("handled")
              .throwException(new IllegalStateException());
          routes
              .from("mqtt-server:#")
              .id("rejects")
              .throwException(RejectedExecutionException.class, "pool is full");
        });
    journal("handled", "c", 1);
    journal("rejected", "c", 2);

    await().until(() -> DeadLetters.of(context).stats().count() == 1 && backlog().size() == 0);
    assertThat(DeadLetters.of(context).page(Selection.ALL, 0).get(0).reason())
        .contains("pool is full");
    assertThat(dispatcher().droppedByRoute()).isEqualTo(Map.of("handled", 1L, "rejects", 0L));
  }

  @Test
  void aQuietClientPassesTheBacklogOfOneThatFloodsWhichKeepsItsOrder() throws Exception {
    int flood = 60_000;
    start(routes -> routes.from("mqtt-server:#").process(note("all")));
    try (RouteTable.Hold hold = dispatcher().routes().hold()) {
      String padding = " ".repeat(1000);
      for (int i = 0; i < flood; i++) {
        append("t", "floods", i + padding);
        if (i % 1000 == 0) {
          Journal.of(context).sync().join();
        }
      }
      long lastArrival = System.currentTimeMillis();
      journal("t", "quiet", -1);
      await().until(() -> System.currentTimeMillis() - lastArrival > 2000);
    }

    awaitSeen("all", flood + 1);
    List<String> order = new ArrayList<>(seen.get("all"));
    assertThat(order.indexOf("-1")).isLessThan(flood / 2);
    order.remove("-1");
    assertThat(order).isEqualTo(numbers(0, flood));
    await().until(() -> backlog().size() == 0);
  }

  private void start(LambdaRouteBuilder... builders) throws Exception {
    context = new DefaultCamelContext();
    Settings.of(Map.of("iotdb_mqtt_home", home.toString(), "enable_mqtt_service", "false"))
        .useIn(context);
    context.getShutdownStrategy().setTimeUnit(TimeUnit.MILLISECONDS);
    context.getShutdownStrategy().setTimeout(200);
    context.getShutdownStrategy().setLogInflightExchangesOnTimeout(false);
    context.getExecutorServiceManager().setShutdownAwaitTermination(1);
    for (LambdaRouteBuilder builder : builders) {
      RouteBuilder.addRoutes(context, builder);
    }
    context.start();
  }

  private Processor note(String list) {
    Queue<String> bodies = seen.computeIfAbsent(list, unused -> new ConcurrentLinkedQueue<>());
    return exchange -> bodies.add(exchange.getMessage().getBody(String.class).strip());
  }

  private void awaitSeen(String list, int count) {
    await().atMost(LONG).until(() -> seen.get(list).size() >= count);
  }

  private static List<String> numbers(int from, int end) {
    return IntStream.range(from, end).mapToObj(String::valueOf).toList();
  }

  private long waitingFor(String route) {
    return BacklogAdmin.of(context).list().stream()
        .filter(entry -> entry.kind().equals("route") && entry.name().equals(route))
        .mapToLong(BacklogEntry::count)
        .sum();
  }

  private Dispatcher dispatcher() {
    return Parts.find(context, Dispatcher.class).orElseThrow();
  }

  private Backlog backlog() {
    return dispatcher().backlog();
  }

  private void journal(String topic, String client, int number) {
    append(topic, client, String.valueOf(number));
  }

  private void append(String topic, String client, String payload) {
    Journal.of(context)
        .append(Publication.of(topic, payload.getBytes(UTF_8), client, Instant.now()));
  }
}
