package io.iotdbmqtt.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class TextTableTest {
  @Test
  void alignsWideLettersAndPrintsCellsAsTheyAre() {
    String tooWide = "x".repeat(150);
    StringWriter out = new StringWriter();
    new TextTable(List.of("Name", "Value"))
        .add(List.of("泵（一）", "@|bold 100%n|@"))
        .add(Arrays.asList(null, "a\nb"))
        .add(List.of("pump", tooWide))
        .print(new PrintWriter(out));

    assertThat(out.toString().lines())
        .containsExactly(
            "Name      Value",
            "--------  " + "-".repeat(100),
            "泵（一）  @|bold 100%n|@",
            "          a\\nb",
            "pump      " + tooWide);
  }
}
