package io.iotdbmqtt.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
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
  private static final String WARNING = "Warning: ";

  private static RouteHarness harness;

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    harness = new RouteHarness(home);
  }

  @AfterEach
  void unload() throws Exception {
    harness.unload(MappedRoute.ID);
  }

  @AfterAll
  static void stop() {
    harness.close();
  }

  static Stream<Named<String>> sections() throws IOException {
    List<String> sections = new ArrayList<>();
    for (String file : List.of("mappings.txt", "options.txt", "kinds.txt")) {
      Stream.of(Sample.resource(MappingTest.class, file).split("(?m)^== "))
          .skip(1)
          .forEach(sections::add);
    }
    return sections.stream()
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
        softly -> samples.forEach(sample -> softly.check(() -> sample.checkOn(harness))));
    List<String> expected =
        section
            .lines()
            .filter(line -> line.startsWith(WARNING))
            .map(line -> line.substring(WARNING.length()))
            .toList();
    assertThat(harness.warnings()).hasSameSizeAs(expected);
    expected.forEach(
        part -> assertThat(harness.warnings()).anyMatch(text -> text.contains(part), part));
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
          json  -> where: /q                           -> option where
          json  -> where: /q>=1                        -> option where
          json  -> where: /q==1                        -> option where
          json  -> split: .                            -> option split '.': it needs the option name
          json  -> valueType: /t                       -> it needs the option value
          json  -> scale: volt=tenth                   -> option scale
          json  -> scale: volt=0,1                     -> decimal mark is a point
          json  -> offset: a=1e999                     -> option offset
          json  -> replace: open                       -> option replace
          json  -> replace: a=1, A=2                   -> replaced twice
          json  -> stripUnits: perhaps                 -> option stripUnits
          json  -> interval: 0                         -> option interval
          json  -> interval: 10ms                      -> option interval
          json  -> interval: ../step                   -> option interval
          json  -> time: "{/a} {/b"                    -> option time
          json  -> keyBy: .                            -> option keyBy
          json  -> hex: /a                             -> it needs the option layout
          json  -> layout: a=int8@0                    -> it needs the option hex or base64
          json  -> layout: a=int8@0; hex: a; base64: b -> option base64
          json  -> schema: a.proto                     -> not for mapping:json
          binary -> device: root.a                     -> needs the option layout
          binary -> layout: a=int16@0                  -> needs its byte order
          binary -> layout: a=int24be@0                -> option layout
          binary -> layout: a=float16be@0              -> option layout
          binary -> layout: a=bit8@0                   -> option layout
          binary -> layout: a=int8@-1                  -> option layout
          binary -> layout: a=int8@0, a=int8@1         -> two fields are named 'a'
          binary -> layout: a=int8@0; time: /t         -> 't' is not one of the layout's fields
          csv   -> skipLines: -1                       -> option skipLines
          csv   -> skipLines: two                      -> option skipLines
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

    assertThat(harness.send("t", "[" + "1,".repeat(10_000) + "1]"))
        .containsExactly("dead: a row has more than 10000 columns");
    assertThat(harness.send("t", "{\"" + "k".repeat(1025) + "\":[1]}"))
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

    assertThat(harness.send("t", "{\"wide\":{" + members + "},\"a\":[" + "1,".repeat(5000) + "1]}"))
        .containsExactly("dead: the records repeat too many values of what lies around them");
  }

  private static void load(String kind, List<String> options) throws Exception {
    harness.load(MappedRoute.yaml(List.of(), kind, options));
  }
}
