package io.iotdbmqtt.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Streams;
import io.iotdbmqtt.message.Origin;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.Processor;
import org.apiguardian.api.API;

/**
 * Turns a Shelly's NotifyEvent into a list of records for {@code mapping:json}. A record has {@code
 * name}, an object {@code value}, and {@code time} in seconds. There is one for each event, and one
 * for each period of an energy meter, which sends its readings as bare lists of numbers.
 */
@API(status = API.Status.STABLE)
public final class ShellyEventDecoder implements Processor {
  private static final Set<String> HEADER = Set.of("component", "id", "ts", "data");
  private static final BigDecimal MILLISECOND = new BigDecimal("0.001");
  private static final List<String> POWER_VOLTAGE_CURRENT =
      List.of(
          "lag_react_energy",
          "lead_react_energy",
          "max_act_power",
          "min_act_power",
          "max_aprt_power",
          "min_aprt_power",
          "max_voltage",
          "min_voltage",
          "avg_voltage",
          "max_current",
          "min_current",
          "avg_current");

  /** The columns of EM1Data. */
  private static final List<String> ONE_PHASE =
      phase("", "total_act_energy", "total_act_ret_energy").toList();

  /** The columns of EMData. */
  private static final List<String> THREE_PHASES =
      Stream.concat(
              Stream.of("a_", "b_", "c_")
                  .flatMap(
                      prefix ->
                          phase(
                              prefix,
                              "total_act_energy",
                              "fund_act_energy",
                              "total_act_ret_energy",
                              "fund_act_ret_energy")),
              Stream.of("n_max_current", "n_min_current", "n_avg_current"))
          .toList();

  private static Stream<String> phase(String prefix, String... energies) {
    return Stream.concat(Stream.of(energies), POWER_VOLTAGE_CURRENT.stream()).map(prefix::concat);
  }

  @Override
  public void process(Exchange exchange) throws InvalidPayloadException {
    TagRecords records = new TagRecords();
    Map<List<Object>, Integer> eventsAtOneTime = new HashMap<>();
    for (JsonNode message : JsonBodies.documents(exchange, Origin.of(exchange))) {
      JsonNode params = message.path("params");
      if (!params.path("events").isArray()) {
        records.refuse("the NotifyEvent has no list /params/events");
      }
      for (JsonNode event : params.path("events")) {
        String component = event.path("component").asText("");
        JsonNode time = JsonBodies.first(event.hasNonNull("ts") ? event : params, "ts");
        if (component.isEmpty() || !event.hasNonNull("event")) {
          records.refuse("an event lacks its member 'component' or 'event'");
          continue;
        }
        // A button's release and its push can share one time, and would overwrite each other.
        int earlier = eventsAtOneTime.merge(List.of(component, time), 1, Integer::sum) - 1;
        addEvent(component, event, later(time, MILLISECOND, earlier), records);
      }
    }
    records.replaceBodyOf(exchange);
  }

  private static void addEvent(
      String component, JsonNode event, JsonNode time, TagRecords records) {
    ObjectNode members = JsonBodies.MAPPER.createObjectNode();
    event.properties().stream()
        .filter(member -> !HEADER.contains(member.getKey()))
        .forEach(member -> members.set(member.getKey(), member.getValue()));
    records.add(component, members, null, time);
    String name = event.get("event").asText();
    JsonNode data = event.path("data");
    List<JsonNode> blocks = data.isArray() ? Streams.stream(data).toList() : List.of(data);
    if (blocks.stream().allMatch(block -> block.has("period") && block.path("values").isArray())) {
      blocks.forEach(block -> addPeriods(component, name, block, records));
    } else if (event.hasNonNull("data") && !name.equals("ble.scan_result")) {
      // A scan result is the raw radio traffic of every Bluetooth device nearby.
      records.add(component + "_" + name, data, null, time);
    }
  }

  /** The event's name keeps a period's energy apart from the status's total of the same name. */
  private static void addPeriods(
      String component, String event, JsonNode block, TagRecords records) {
    if (!isSeconds(block.path("ts")) || !isSeconds(block.get("period"))) {
      records.refuse("the energy data has no numbers 'ts' and 'period'");
      return;
    }
    List<String> known =
        component.startsWith("emdata:")
            ? THREE_PHASES
            : component.startsWith("em1data:") ? ONE_PHASE : List.of();
    int period = 0;
    for (JsonNode values : block.get("values")) {
      JsonNode time = later(block.get("ts"), block.get("period").decimalValue(), period++);
      records.add(component + "_" + event, named(values, known), null, time);
    }
  }

  /** A list of another length is from a meter that we do not know, so it keeps its indexes. */
  private static JsonNode named(JsonNode values, List<String> names) {
    if (!values.isArray() || values.size() != names.size()) {
      return values;
    }
    ObjectNode named = JsonBodies.MAPPER.createObjectNode();
    for (int i = 0; i < names.size(); i++) {
      named.set(names.get(i), values.get(i));
    }
    return named;
  }

  private static JsonNode later(JsonNode time, BigDecimal step, int steps) {
    return isSeconds(time)
        ? DecimalNode.valueOf(time.decimalValue().add(step.multiply(BigDecimal.valueOf(steps))))
        : time;
  }

  private static boolean isSeconds(JsonNode time) {
    return time.isNumber() && Double.isFinite(time.doubleValue());
  }
}
