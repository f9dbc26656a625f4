package io.iotdbmqtt.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Mappings as routes declare them, in YAML. */
class MappingTest {
  private static Workbench bench;

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    bench = new Workbench(home);
  }

  @AfterEach
  void unload() throws Exception {
    bench.unload("mapped");
  }

  @AfterAll
  static void stop() {
    bench.close();
  }

  static Stream<Named<String>> sections() throws IOException {
    return Stream.of(Sample.resource(MappingTest.class, "mappings.txt").split("(?m)^== "))
        .skip(1)
        .map(section -> Named.of(section.lines().findFirst().orElseThrow(), section));
  }

  @ParameterizedTest
  @MethodSource("sections")
  void makesTheRows(String section) throws Exception {
    List<String> head = section.lines().skip(1).takeWhile(line -> !line.isEmpty()).toList();
    load(head.get(0).substring("Mapping: ".length()), head.subList(1, head.size()));
    List<Sample> samples = Sample.parseAll(section);
    assertThat(samples).isNotEmpty();
    SoftAssertions.assertSoftly(
        softly -> samples.forEach(sample -> softly.check(() -> sample.checkOn(bench))));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      quoteCharacter = '~',
      textBlock =
          """
          yaml  -> device: root.a                      -> option syntax 'yaml'
          json  -> devise: root.a                      -> Unknown mapping option 'devise'
          json  -> device: plant.a                     -> option device
          json  -> device: /device                     -> option device
          json  -> device: root.a..b                   -> a name is empty
          json  -> device: root.a.{id}                 -> '{id}' is none of
          json  -> device: root.a.{topic[x]}           -> option device
          json  -> device: root.a.{topic[1]            -> a { is not closed
          json  -> device: root.a.${header.x}          -> option device
          json  -> device: root.a.{key}                -> {key} needs the option each
          json  -> device: root.a; table: t            -> beside the option table
          json  -> tags: /id                           -> option tags '/id': it needs the option table
          json  -> table: t; database: a.b             -> option database
          json  -> table: t; tags: "{topic[1]}"        -> needs a name
          json  -> table: t; tags: /a; attributes: /A  -> option attributes
          json  -> time: $.ts                          -> option time '$.ts': it needs a JSON Pointer
          json  -> time: ../ts                         -> option time
          json  -> time: ts; timeUnit: hours           -> option timeUnit
          json  -> timeUnit: s                         -> it needs the option time
          json  -> time: ts; timeZone: Mars            -> option timeZone
          json  -> time: ts; timePattern: HH:mm        -> option timePattern
          json  -> time: ts; timePattern: YYYY-MM-dd   -> option timePattern
          json  -> time: ts; timeNotBefore: never      -> option timeNotBefore
          json  -> types: a=DECIMAL                    -> option types
          json  -> types: FLOAT, TEXT                  -> option types
          json  -> rename: a                           -> option rename
          json  -> include: a,,b                       -> option include
          json  -> charset: Klingon                    -> option charset
          json  -> optional: perhaps                   -> option optional
          json  -> name: /n; fields: /a                -> option name
          json  -> columns: a, b                       -> not for mapping:json
          csv   -> each: /*                            -> not for mapping:csv
          csv   -> columns: a, b; time: ts             -> 'ts' is not one of the columns
          csv   -> skipHeader: true                    -> option skipHeader
          senml -> time: /t                            -> not for mapping:senml
          """)
  void wrongMappingFailsToLoad(String kind, String options, String message) {
    Throwable failure = catchThrowable(() -> load(kind, List.of(options.split("; "))));

    assertThat(failure).isNotNull();
    assertThat(Text.cause(failure)).contains(message);
  }

  @Test
  void rowHasALimitOnItsColumnsAndNames() throws Exception {
    load("json", List.of());

    assertThat(bench.send("t", "[" + "1,".repeat(10_000) + "1]"))
        .containsExactly("dead: a row has more than 10000 columns");
    assertThat(bench.send("t", "{\"" + "k".repeat(1025) + "\":[1]}"))
        .singleElement()
        .asString()
        .endsWith("is longer than 1024 characters");
  }

  @Test
  void recordsCannotMultiplyTheValuesAroundThem() throws Exception {
    load("json", List.of("each: /a/*", "device: root.p.{key}", "fields: ../wide", "exclude: 1*"));
    String members =
        IntStream.range(10_000, 15_000)
            .mapToObj(key -> "\"" + key + "\":1")
            .collect(Collectors.joining(","));

    assertThat(bench.send("t", "{\"wide\":{" + members + "},\"a\":[" + "1,".repeat(5000) + "1]}"))
        .containsExactly("dead: the records repeat too many values of what lies around them");
  }

  private static void load(String kind, List<String> options) throws Exception {
    String parameters =
        options.stream()
            .map(option -> " ".repeat(14) + option.strip() + "\n")
            .collect(Collectors.joining());
    bench.load(
        """
        - route:
            id: mapped
            from:
              uri: "mqtt-server:#"
              steps:
                - to:
                    uri: mapping:%s
        %s        - to: direct:store
        """
            .formatted(kind, options.isEmpty() ? "" : "            parameters:\n" + parameters));
  }
}
