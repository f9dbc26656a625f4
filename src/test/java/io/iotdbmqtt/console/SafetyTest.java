package io.iotdbmqtt.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SafetyTest {
  private static final Served SERVED = new Served();
  private static final String PURGE = "/api/dead-letters/purge";

  @BeforeAll
  static void startWithADeadLetterAndABrokenFile() throws Exception {
    SERVED.start().journal("secret-topic", "secret payload {", 1);
    SERVED.writeRoute("secret-file.yaml", "- route: [");
    SERVED.awaitMetric("dead_letters", 1);
    SERVED.awaitMetric("route_reload_failed", 1);
  }

  @AfterAll
  static void nothingWasPurged() {
    try (SERVED) {
      assertThat(SERVED.metric("dead_letters")).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/",
        "/main.js",
        "/uPlot.iife.min.js",
        "/health/ready",
        "/metrics",
        "/api/overview"
      })
  void whatNeedsNoLoginShowsNoDataAndIsForLoopbackNamesOnly(String path) {
    Served.Answer answer = SERVED.get(path);

    assertThat(answer.status()).isEqualTo(200);
    assertThat(answer.body()).doesNotContain("secret", SERVED.address.token());
    assertThat(answer.head())
        .contains("default-src 'none'; script-src 'self';", "frame-ancestors 'none'", "nosniff")
        .doesNotContain("unsafe", "Access-Control");
    assertThat(SERVED.get(path, "Host: localhost:9000").status()).isEqualTo(200);
    assertThat(SERVED.get(path, "Host: site.example").status()).isEqualTo(403);
    assertThat(SERVED.get(path, "Host: localhost.site.example").status()).isEqualTo(403);
  }

  @Test
  void theTokenShowsTheData() throws Exception {
    assertThat(SERVED.get("/api/overview", SERVED.bearer()).body())
        .contains("secret-topic", "secret payload", "secret-file.yaml");
    assertThat(SERVED.get("/api/overview", "Authorization: Bearer wrong").status()).isEqualTo(401);
    assertThat(Files.getPosixFilePermissions(SERVED.home.resolve("data/console.json")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        PURGE,
        "/api/dead-letters/replay",
        "/api/dead-letters/list",
        "/api/series",
        "/api/try",
        "/api/dead-letters/suggest",
        "/api/sessions/totals",
        "/api/backlog/list",
        "/api/backlog/dead-letter",
        "/api/sessions/list",
        "/api/sessions/search",
        "/api/sessions/remove",
        "/api/backup/snapshot",
        "/x/../api/dead-letters/purge"
      })
  void everyActionNeedsTheToken(String path) {
    assertThat(SERVED.post(path, "{}").status()).isEqualTo(401);
    assertThat(SERVED.post(path, "{}", "Authorization: Bearer ").status()).isEqualTo(401);
    assertThat(SERVED.post(path, "{}", SERVED.bearer() + "0").status()).isEqualTo(401);
  }

  @ParameterizedTest
  @ValueSource(strings = {"http://site.example", "http://127.0.0.1:1", "null"})
  void anotherSiteCannotPressAButtonEvenWithTheToken(String origin) {
    assertThat(SERVED.post(PURGE, "{}", SERVED.bearer(), "Origin: " + origin).status())
        .isEqualTo(403);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "null",
        "[",
        "{\"ids\":[]}",
        "{\"ids\":[null]}",
        "{\"ids\":\"x\"}",
        "{\"topic\":\"\"}"
      })
  void anUnclearSelectionPurgesNothing(String body) {
    Served.Answer answer = SERVED.post(PURGE, body, SERVED.bearer());

    assertThat(answer.status()).isEqualTo(400);
    assertThat(answer.json().get("error").getAsString()).isNotBlank();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/routes.yaml", "/../Console.class", "/%2e%2e/page/main.js.x", "/none.js", "/%zz"})
  void onlyTheFilesOfThePageAreServed(String path) {
    assertThat(SERVED.get(path).status()).isIn(400, 404);
  }

  @Test
  void aRequestThatIsTooLargeOrNoHttpIsRefusedWithItsCause() {
    assertThat(SERVED.post("/api/login", "x".repeat(1_000_000)).status()).isEqualTo(413);
    assertThat(SERVED.send("127.0.0.1", "GET / /", "").status()).isEqualTo(400);
    assertThat(SERVED.send("127.0.0.1", "HEAD /metrics", "").body()).isEmpty();
  }

  @Test
  void loginsInAnOutagePointToTheLinkAndAreLimited() {
    String login = "{\"user\":\"root\",\"password\":\"root\"}";
    for (int i = 0; i < 10; i++) {
      assertThat(SERVED.post("/api/login", login).body()).contains("iotdb-mqtt status");
    }
    assertThat(SERVED.post("/api/login", login).status()).isEqualTo(429);
  }

  @Test
  void aSettingOpensHealthAndMetricsAlone() throws Exception {
    try (Served open = new Served().set("http_monitoring_host", "127.0.0.2").start()) {
      String host = "Host: plant.example";

      assertThat(open.send("127.0.0.2", "GET /metrics", "", host).status()).isEqualTo(200);
      assertThat(open.send("127.0.0.2", "GET /health/ready", "", host).status()).isEqualTo(200);
      assertThat(open.send("127.0.0.2", "GET /", "", host).status()).isEqualTo(403);
      assertThat(open.send("127.0.0.2", "GET /api/status", "", host, open.bearer()).status())
          .isEqualTo(403);
      assertThat(open.get("/").status()).isEqualTo(200);
    }
  }
}
