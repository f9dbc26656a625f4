package io.iotdbmqtt.recipes;

import io.iotdbmqtt.mapping.Sample;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** The recipes in routes/examples/ that read a sender's payloads. */
final class Recipes {
  static final List<String> NAMES =
      List.of(
          "tasmota",
          "zigbee2mqtt",
          "shelly",
          "esphome",
          "things-stack",
          "chirpstack",
          "thingsboard",
          "neuron",
          "kepware",
          "siemens-edge",
          "opcua",
          "senml",
          "sparkplug",
          "telegraf",
          "alert",
          "both-models");

  private Recipes() {}

  static String yaml(String name) {
    try {
      return Files.readString(Path.of("routes/examples", name + ".yaml"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<Sample> openingComment(String name) {
    return Sample.parseAll(
        yaml(name)
            .lines()
            .takeWhile(line -> line.startsWith("#"))
            .map(line -> line.replaceFirst("# ?", ""))
            .collect(Collectors.joining("\n")));
  }

  /** The other forms that the sender has, and its housekeeping. */
  static List<Sample> otherForms(String name) throws IOException {
    return Sample.parseAll(Sample.resource(Recipes.class, name + ".txt"));
  }
}
