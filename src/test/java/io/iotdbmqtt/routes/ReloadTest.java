package io.iotdbmqtt.routes;

import static io.iotdbmqtt.routes.EditedHome.SOON;
import static io.iotdbmqtt.routes.EditedHome.answering;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import org.apache.camel.Exchange;
import org.apache.camel.Processor;
import org.apache.camel.Route;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class ReloadTest {
  private static final String FAILING =
      """
      - route:
          id: failing
          from:
            uri: direct:failing
            steps:
              - throwException:
                  exceptionType: java.lang.IllegalStateException
                  message: broken
      """;

  private EditedHome running;

  /** A bean for route files. */
  public static class Answer implements Processor {
    private String text;

    public void setText(String text) {
      this.text = text;
    }

    public void close() {
      text = "closed";
    }

    @Override
    public void process(Exchange exchange) {
      exchange.getMessage().setBody(text);
    }
  }

  @BeforeEach
  void start() throws Exception {
    running = new EditedHome(EditedHome.withoutIoTDB().write("routes/a.yaml", answering("a", "1")));
  }

  @AfterEach
  void stop() {
    running.close();
  }

  @Test
  void addsChangesAndDeletesAFileAndLeavesTheOthersAlone() throws Exception {
    Route untouched = running.context.getRoute("a");

    running.save("b.yaml", "# Why.\n" + answering("b", "new") + "\n# Next.\n");
    assertThat(running.ask("b")).isEqualTo("new");
    assertThat(running.routes().routes())
        .endsWith(
            new LoadedRoute("b", "routes/b.yaml", 2, "direct:b", answering("b", "new").strip()));

    running.save("b.yaml", answering("b", "changed"));
    assertThat(running.ask("b")).isEqualTo("changed");

    running.save("b.yaml", answering("b", "changed").replaceAll("(?m)^", "#"));
    assertThat(running.context.getRoute("b")).isNull();

    running.save("b.yaml", "- from: {uri: 'direct:b', steps: [setBody: {constant: bare}]}");
    assertThat(running.ids()).endsWith("b-1");

    running.delete("b.yaml");
    assertThat(running.context.getRoutes()).hasSize(3).contains(untouched);
  }

  @Test
  void aRouteWithTheIdOfADefaultOneReplacesItUntilItIsDeleted() throws Exception {
    Route ingest = running.context.getRoute("ingest");

    running.save("mine.yaml", answering("store", "mine"));
    assertThat(running.ask("store")).isEqualTo("mine");

    running.delete("mine.yaml");
    assertThat(running.routes().routes().get(1))
        .extracting(LoadedRoute::id, LoadedRoute::file)
        .containsExactly("store", "built-in routes.yaml");
    assertThat(running.context.getRoutes()).hasSize(3).contains(ingest);
  }

  @Test
  void aBrokenFileDoesNotBlockLaterEditsOfOthers() {
    String error = running.saveBroken("a.yaml", "- route: [");

    running.home.write("routes/b.yaml", answering("b", "2"));
    SOON.until(() -> running.ids().contains("b"));
    assertThat(running.routes().reloadError()).contains(error);
    assertThat(running.ask("a")).isEqualTo("1");

    running.save("a.yaml", answering("a", "3"));
    SOON.until(() -> running.routes().reloadError().isEmpty());
    assertThat(running.ask("a")).isEqualTo("3");
  }

  @Test
  void aBeanCanBeAddedBesideAnOptionalPlaceholderThatHasNoValue() {
    running.save(
        "optional.yaml",
        "- from: {uri: 'direct:o', steps: [to: {uri: 'log:o', parameters: {level:"
            + " '{{?unset}}'}}]}");
    running.save("bean.yaml", "- beans: [{name: list, type: java.util.ArrayList}]");

    assertThat(running.routes().reloadError()).isEmpty();
    assertThat(running.context.getRegistry().lookupByName("list")).isNotNull();
  }

  @Test
  void aBeanReachesItsUsersInOtherFilesAndComesBackAfterABrokenEdit() throws Exception {
    String bean =
        """
        - beans:
            - name: answer
              type: io.iotdbmqtt.routes.ReloadTest$Answer
              destroyMethod: close
              properties:
                text: first
        """;
    Route untouched = running.context.getRoute("a");
    running.save("z.yaml", bean);
    running.save("user.yaml", "- from: {uri: 'direct:user', steps: [process: {ref: answer}]}");
    assertThat(running.ask("user")).isEqualTo("first");

    running.save("z.yaml", bean.replace("first", "second"));
    assertThat(running.ask("user")).isEqualTo("second");

    assertThat(running.saveBroken("z.yaml", bean.replace("text:", "txt:")))
        .isEqualTo("routes/z.yaml, line 6: There is no option 'txt'.");
    assertThat(running.ask("user")).isEqualTo("second");

    assertThat(running.saveBroken("z.yaml", "[]"))
        .isEqualTo("routes/user.yaml, line 1: There is no bean 'answer'.");
    assertThat(running.ask("user")).isEqualTo("second");
    assertThat(running.context.getRoute("a")).isSameAs(untouched);
  }

  @Test
  void onExceptionAppliesToItsFileAndARouteConfigurationToAll() throws Exception {
    String handler =
        "onException: {exception: [java.lang.Exception], handled: {constant: true},"
            + " steps: [setBody: {constant: %s}]}";
    running.save("failing.yaml", "- " + handler.formatted("local") + "\n" + FAILING);
    assertThat(running.ask("failing")).isEqualTo("local");

    running.save("failing.yaml", FAILING);
    running.save(
        "all.yaml", "- routeConfiguration: {onException: [" + handler.formatted("global") + "]}");
    assertThat(running.ask("failing")).isEqualTo("global");

    running.save(
        "all.yaml",
        "- routeConfiguration: {errorHandler: {deadLetterChannel: {deadLetterUri: 'direct:a'}}}");
    assertThat(running.ask("failing")).isEqualTo("1");

    running.delete("all.yaml");
    assertThatThrownBy(() -> running.ask("failing")).hasRootCauseMessage("broken");
  }

  @Test
  void anErrorHandlerEndsWithItsFileAndTheUsualOneLogsNothing() {
    running.save(
        "failing.yaml",
        "- errorHandler: {deadLetterChannel: {deadLetterUri: 'direct:a'}}\n" + FAILING);
    assertThat(running.ask("failing")).isEqualTo("1");

    running.save("failing.yaml", FAILING);
    Logger camel = (Logger) LoggerFactory.getLogger("org.apache.camel");
    ListAppender<ILoggingEvent> log = new ListAppender<>();
    log.start();
    camel.addAppender(log);
    try {
      assertThatThrownBy(() -> running.ask("failing")).hasRootCauseMessage("broken");
    } finally {
      camel.detachAppender(log);
    }
    assertThat(log.list).isEmpty();
  }

  @Test
  void aTemplateReachesTheRoutesThatAreMadeFromIt() {
    String template =
        """
        - routeTemplate:
            id: greet
            parameters: [name: who]
            from: {uri: "direct:{{who}}", steps: [setBody: {constant: "hello {{who}}"}]}
        """;
    running.save("template.yaml", template);
    running.save(
        "use.yaml",
        "- templatedRoute: {routeTemplateRef: greet, parameters: [{name: who, value: pump}]}");
    assertThat(running.ask("pump")).isEqualTo("hello pump");

    running.save("template.yaml", template.replace("hello", "bye"));
    assertThat(running.ask("pump")).isEqualTo("bye pump");
    assertThat(running.context.getRoutes()).hasSize(4);
  }
}
