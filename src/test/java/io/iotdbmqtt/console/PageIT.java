package io.iotdbmqtt.console;

import static io.iotdbmqtt.console.Served.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.rows.Shape;
import io.iotdbmqtt.testing.Device;
import io.iotdbmqtt.testing.TestIoTDB;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;

class PageIT {
  private static final String MARKUP = "<img class=planted src=x onerror=alert(1)>";
  private static Browser browser;

  private final Served served = new Served();

  /** For each test, so that Maven counts each as skipped where there is no browser. */
  @BeforeEach
  void openBrowser() {
    if (browser == null) {
      browser = new Browser();
    }
    browser.open("about:blank");
    browser.complaints();
    browser.emulate(1360, "light");
  }

  @AfterEach
  void stop() {
    served.close();
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void aBadMessageIsSeenMendedAndReplayed() throws Exception {
    served.set("iotdb_nodes", TestIoTDB.shared().node()).start();
    browser.open(served.address.link());
    assertThat(browser.find("#first-line").getText())
        .startsWith("mosquitto_pub -h 127.0.0.1 -p " + served.mqttPort);
    assertThat(browser.driver.getCurrentUrl()).doesNotContain("token");

    try (Device device = new Device(served.mqttPort, "boiler-1", "root", "root")) {
      device.publish(
          "plant/good",
          "{\"device\":\"root.sg.page\",\"measurements\":[\"s1\"],\"values\":[21.5]}");
      device.publish("page/bad", "boilers,id=b1 pressure=4.25");
      browser.awaitText(
          "#messages", "plant/good", "ingest", "root.sg.page", "page/bad", "Dead letter");
      browser.awaitText("#letters", "page/bad", "boilers,id=b1 pressure=4.25", "1 letter");
      browser.awaitText("#clients", "boiler-1", "2 messages");
    }
    assertThat(browser.count("#first-step[hidden]")).isOne();

    String route =
        """
        - route:
            id: boilers
            from:
              uri: "mqtt-server:page/#"
              steps:
                - process: {ref: format-line}
                - to: direct:store
        """;
    served.writeRoute("boilers.yaml", route.replace("format-line", "format-lime"));
    browser.awaitText("#reload-error", "boilers.yaml", "format-lime");
    served.writeRoute("boilers.yaml", route);
    browser.awaitText("#routes", "boilers", "mqtt-server:page/#");
    browser.awaitText("#route-rates", "boilers", "page/#");
    tryOut("page/x", "boilers,id=tried pressure=1i");
    browser.awaitText("#try-result", "boilers", "page.boilers id=tried", "pressure 1 INT64");

    browser.find("#letters .replay").sendKeys(Keys.ENTER);
    browser.awaitText("#messages > li", "boilers", "page.boilers id=b1", "pressure 4.25");
    soon().until(() -> browser.count("#letters > li") == 0);
    browser.find("#messages button.point").sendKeys(Keys.ENTER);
    browser.awaitText("#series-values", "4.25");
    browser.find("#plot-series canvas");
    assertThat(TestIoTDB.shared().queryTables("select id, pressure from page.boilers"))
        .containsExactly(Map.of("id", "b1", "pressure", 4.25));
    assertThat(browser.complaints()).isEmpty();
  }

  @Test
  void markupStaysTextInEveryFieldAndFitsAPhone() throws Exception {
    served.set("iotdb_nodes", TestIoTDB.shared().node());
    served.writeRoute(
        "file" + MARKUP + ".yaml",
        """
        - route:
            id: "route%1$s"
            from:
              uri: "mqtt-server:filter%1$s"
              steps:
                - to: "dead-letter:x?reason=RAW(reason%1$s)"
        """
            .formatted(MARKUP));
    String row =
        "{\"device\":\"root.sg.device%1$s\",\"measurements\":[\"name%1$s\"],\"values\":[\"value%1$s\"]}"
            .formatted(MARKUP);
    served.start().writeRoute("broken" + MARKUP + ".yaml", "- route: [");
    browser.emulate(360, "dark");
    browser.open(served.address.link());

    assertThatThrownBy(() -> new Device(served.mqttPort, "refused" + MARKUP, "user" + MARKUP, "x"))
        .isInstanceOf(MqttException.class);
    try (Device device = new Device(served.mqttPort, "client" + MARKUP, "root", "root")) {
      device.publish("filter" + MARKUP, "payload" + MARKUP + "\u202e" + "x".repeat(500));
      device.publish("topic" + MARKUP, row);
      awaitMarkup("#clients", "client");
    }
    awaitMarkup(
        "#messages", "topic", "client", "route", "payload", "device", "name", "value", "reason");
    awaitMarkup("#letters", "filter", "client", "payload", "reason");
    awaitMarkup("#refusals", "refused", "user");
    awaitMarkup("#routes", "route", "file", "filter", "reason");
    awaitMarkup("#route-rates", "route", "filter");
    awaitMarkup("#reload-error", "broken");
    awaitMarkup("#problems", "broken");
    assertThat(browser.textOf("#letters")).contains("\\u202e");
    tryOut("t", row);
    awaitMarkup("#try-result", "broken");
    Files.delete(served.home.resolve("routes/broken" + MARKUP + ".yaml"));
    tryOut("t", row);
    awaitMarkup("#try-result", "device", "name", "value");
    browser.find("#messages button.point").sendKeys(Keys.ENTER);
    awaitMarkup("#series", "device", "name", "value");

    assertThat(browser.count(".planted")).isZero();
    assertThat(browser.complaints()).allMatch(complaint -> complaint.contains("api/try"));
    assertThat(
            browser.driver.executeScript(
                "return document.documentElement.scrollWidth <= innerWidth"))
        .isEqualTo(true);
  }

  @Test
  void withoutTheLinkDataNeedsALoginAndAPurgeNeedsAYes() throws Exception {
    served.set("iotdb_nodes", TestIoTDB.shared().node()).start().journal("hidden/topic", "{", 2);
    browser.open(served.address.url("/"));
    browser.awaitText("#box-letters .figure", "2");
    assertThat(browser.textOf("body")).doesNotContain("hidden/topic");

    browser.find("#login [name=user]").sendKeys("root", Keys.TAB, "root", Keys.ENTER);
    browser.awaitText("#letters", "hidden/topic", "2 letters");
    browser.find("#letters .purge").click();
    browser.awaitText("#confirm", "Purge 2 dead letters?");
    browser.driver.switchTo().activeElement().sendKeys(Keys.ENTER);
    browser.find("#purge-all").click();
    assertThat(served.metric("dead_letters")).isEqualTo(2);
    browser.find("#confirm-yes").click();
    served.awaitMetric("dead_letters", 0);

    browser.find("#logout").click();
    browser.find("#login");
    assertThat(browser.textOf("body")).doesNotContain("hidden/topic");
  }

  @Test
  void anOutageMarksIoTDBAndALostServerIsSaid() throws Exception {
    served.start().journal("t", Served.ROW, 7);
    browser.open(served.address.link());

    browser.awaitText("#box-journal", "7 waiting");
    browser.awaitText("#problems", "IoTDB does not answer", "check iotdb_nodes");
    assertThat(browser.find(".box.stuck").getDomAttribute("id")).isEqualTo("box-iotdb");

    served.close();
    browser.find("#offline");
  }

  @Test
  void theRouteThatIsSuggestedForADeadLetterStoresIt() throws Exception {
    served.set("iotdb_nodes", TestIoTDB.shared().node()).start();
    served.journal("suggested/hall", "{\"temperature\":21.5}", 1);
    browser.open(served.address.link());

    browser.find("#letters .suggest").click();
    browser.awaitText("#suggestion-rows", "1 row", "temperature 21.5");
    assertThat(browser.count("#suggestion-rows .notice")).isZero();
    String file = browser.textOf("#suggestion-name");
    served.writeRoute(file.substring("routes/".length()), browser.textOf("#suggestion-file"));
    browser.awaitText("#routes", "mqtt-server:suggested/");

    browser.find("#suggestion form button").click();
    browser.find("#letters .suggest").click();
    browser.awaitText("#suggestion-rows", file + " exists already", "also matches this topic");
    browser.find("#suggestion form button").click();
    browser.find("#letters .replay").click();
    served.awaitMetric("rows_written_total", 1);
    assertThat(served.metric("dead_letters")).isZero();
    assertThat(browser.complaints()).isEmpty();
  }

  @Test
  void whatWaitsIsShownWithItsCauseAndCanBeGivenUpOn() throws Exception {
    served.set("iotdb_nodes", TestIoTDB.shared().node()).set("iotdb_password", "wrong");
    served
        .writeRoute("paused.yaml", Served.PAUSED_ROUTE)
        .writeRoute("lenient.yaml", Served.LENIENT_ROUTE);
    served.start().journal("paused/a", "x", 3);
    served.journal("lenient/a", "{", 2);
    served.write(Shape.tree("root.sg.given_up", List.of("s")));
    served.write(Shape.table("page", "given_up", List.of(), List.of(), List.of("s")));
    browser.open(served.address.link());

    browser.awaitText("#route-rates", "2 dropped");
    browser.awaitText(
        "#backlog", "Route paused", "3 messages", "Stuck", "User root", "iotdb_password");
    soon().until(() -> browser.count("#backlog > li") == 3);
    browser.awaitText("#problems", "Messages of a route", "Messages of a user");

    giveUpOn("User root");
    browser.awaitText("#backlog-result", "Made 2 dead letters.");
    browser.awaitText("#letters", "$iotdb-mqtt/rows/", "given_up", "rows without their message");
    assertThat(browser.count("#letters .suggest:not([hidden])")).isZero();
    giveUpOn("Route paused");
    browser.awaitText("#backlog-result", "Made 3 dead letters.");
    soon().until(() -> browser.count("#backlog > li") == 0);
    assertThat(browser.complaints()).isEmpty();
  }

  @Test
  void aSessionIsFoundAndRemoved() throws Exception {
    served.set("iotdb_nodes", TestIoTDB.shared().node()).start();
    served.leaveSession("panel" + MARKUP);
    served.leaveSession("other");
    browser.open(served.address.link());

    browser.find("#sessions-search").sendKeys("panel");
    soon().until(() -> browser.count("#sessions > li") == 1);
    browser.awaitText("#sessions", "panel" + MARKUP, "away", "1 subscription");
    browser.find("#sessions button").click();
    browser.find("#confirm-yes").click();
    browser.awaitText("#sessions-result", "Removed the session of panel" + MARKUP);
    served.awaitMetric("sessions_away", 1);
    assertThat(browser.count(".planted")).isZero();
  }

  private static void giveUpOn(String entry) {
    browser
        .driver
        .findElement(By.xpath("//ul[@id='backlog']/li[contains(., '" + entry + "')]//button"))
        .click();
    browser.find("#confirm-yes").click();
  }

  private static void tryOut(String topic, String payload) {
    browser.find("#try [name=topic]").clear();
    browser.find("#try [name=payload]").clear();
    browser.find("#try [name=topic]").sendKeys(topic, Keys.TAB, payload, Keys.TAB, Keys.ENTER);
  }

  private static void awaitMarkup(String selector, String... fields) {
    for (String field : fields) {
      browser.awaitText(selector, field + MARKUP);
    }
  }
}
