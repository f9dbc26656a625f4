package io.iotdbmqtt.trial;

import com.google.common.base.Utf8;
import io.iotdbmqtt.dispatch.FilterTree;
import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import io.iotdbmqtt.support.SetupException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.Exchange;
import org.apache.camel.Processor;
import org.apache.camel.support.DefaultConsumer;
import org.apache.camel.util.URISupport;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/** All that one message would have done outside its routes. Any of their threads may call it. */
final class TrialRecorder {
  private static final int MAX_ROWS = 1_000_000;
  private static final int MAX_SENDS = 100;
  private static final int MAX_BODY = 1000;

  private final Delivery delivery;
  private final List<Map.Entry<String, DefaultConsumer>> consumers = new ArrayList<>();
  private final List<Row> rows = new ArrayList<>();
  private final List<Outcome.Send> sends = new ArrayList<>();

  TrialRecorder(Delivery delivery) {
    this.delivery = delivery;
  }

  synchronized void listen(String filter, DefaultConsumer consumer) {
    Optional<String> fault = Topics.faultOfFilter(filter);
    if (fault.isPresent()) {
      throw new SetupException("'" + filter + "' is no topic filter: " + fault.get() + ".");
    }
    consumers.add(Map.entry(filter, consumer));
  }

  /** The one that the server would pick. */
  synchronized @Nullable DefaultConsumer consumerOf(String topic) {
    Map<String, DefaultConsumer> byFilter = new HashMap<>();
    consumers.stream()
        .filter(entry -> entry.getValue().isStarted())
        .forEach(entry -> byFilter.put(entry.getKey(), entry.getValue()));
    return FilterTree.of(byFilter).match(topic);
  }

  /** As a writer does: the good rows are taken, and then the bad parts fail the exchange. */
  synchronized void write(Exchange exchange, Model model) {
    Rows body = exchange.getMessage().getBody(Rows.class);
    if (body == null) {
      throw new RefusedException(
          "The body is not rows. Put a formatter, such as format-json, before the writer");
    }
    if (!body.isEmpty() && body.model() != model) {
      String name = body.model().name().toLowerCase(Locale.ROOT);
      throw new RefusedException(
          "These are rows of the " + name + " model. Send them to iotdb-" + name + ":");
    }
    if (rows.size() + body.size() > MAX_ROWS) {
      throw new RefusedException("a trial shows at most " + MAX_ROWS + " rows");
    }
    rows.addAll(body);
    Refusals.take(exchange).map(RefusedException::new).ifPresent(exchange::setException);
  }

  /** The real {@code dead-letter:} only marks a delivery, but would store any other exchange. */
  Processor refusing(Processor deadLetter) {
    return exchange -> {
      Exchange marked = exchange;
      if (Delivery.of(exchange) == null) {
        marked = exchange.copy();
        delivery.attachTo(marked);
      }
      deadLetter.process(marked);
    };
  }

  synchronized void holdBack(String uri, Exchange exchange) {
    if (sends.size() < MAX_SENDS) {
      String body =
          exchange.getMessage().getBody() instanceof byte[] bytes && !Utf8.isWellFormed(bytes)
              ? "(" + bytes.length + " bytes)"
              : StringUtils.defaultString(exchange.getMessage().getBody(String.class));
      sends.add(
          new Outcome.Send(
              URISupport.sanitizeUri(uri).replaceFirst("^(?!http)([\\w-]+)://", "$1:"),
              StringUtils.abbreviate(body, MAX_BODY)));
    }
  }

  synchronized List<Row> rows() {
    return List.copyOf(rows);
  }

  synchronized List<Outcome.Send> sends() {
    return List.copyOf(sends);
  }
}
