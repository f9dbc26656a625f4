package io.iotdbmqtt.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.message.Origin;
import io.iotdbmqtt.message.Refusals;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Rows;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.Message;
import org.apache.camel.Processor;
import org.apache.camel.Service;
import org.apache.camel.support.ExchangeHelper;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a payload with its {@link Rows}. The bad parts of a partly good message are noted in
 * {@link Refusals}; a message with no good part fails the exchange. Each kind of warning is
 * reported once, and stands until the route stops.
 */
@API(status = API.Status.INTERNAL)
public final class FormatProcessor implements Processor, Service {
  private static final int MAX_WARNINGS = 50;

  private final Format format;
  private final FormatOptions options;
  private final PayloadWarning epochSeconds;

  /** The route of each warning that stands, by the warning's key. */
  private final Map<String, String> reported = new ConcurrentHashMap<>();

  private volatile @Nullable PayloadWarningReporter reports;

  public FormatProcessor(Format format, FormatOptions options) {
    this(format, options, format instanceof BuiltInFormatter ours ? ours.getName() : "NAME");
  }

  /**
   * @param formatter as the route names it after {@code format-}, for the advice of warnings
   */
  public FormatProcessor(Format format, FormatOptions options, String formatter) {
    this.format = format;
    this.options = options;
    epochSeconds = PayloadWarning.ofEpochSeconds(formatter);
  }

  @Override
  public void process(Exchange exchange) throws InvalidPayloadException {
    Payload payload = payload(exchange.getMessage(), Origin.of(exchange));
    setRows(exchange, RowCollector.read(format, payload));
  }

  /** The second half of {@link #process}, for a caller that has read the body in its own way. */
  public void setRows(Exchange exchange, RowCollector collector) {
    if (collector.hasNotes()) {
      report(exchange, collector);
    }
    Rows rows = collector.rows();
    String refusal = collector.refusal();
    if (refusal != null) {
      if (rows.isEmpty()) {
        throw new RefusedException(refusal);
      }
      Refusals.note(exchange, refusal);
    }
    exchange.getMessage().setBody(rows);
  }

  @Override
  public void start() {}

  @Override
  public void stop() {
    PayloadWarningReporter known = reports;
    if (known != null) {
      reported.forEach((key, route) -> known.forget(route, key));
    }
    reported.clear();
    reports = null;
  }

  private void report(Exchange exchange, RowCollector collector) {
    PayloadWarningReporter known = reports;
    if (known == null) {
      known = PayloadWarningReporter.of(exchange.getContext());
      reports = known;
    }
    known.countSkipped(collector.skipped());
    for (PayloadWarning warning : collector.warnings(epochSeconds)) {
      if (!reported.containsKey(warning.key()) && reported.size() < MAX_WARNINGS) {
        String route = Objects.requireNonNullElse(ExchangeHelper.getRouteId(exchange), "");
        if (reported.putIfAbsent(warning.key(), route) == null) {
          known.warn(route, Origin.of(exchange).topic(), warning);
        }
      }
    }
    for (String key : collector.withdrawn()) {
      String route = reported.remove(key);
      if (route != null) {
        known.withdraw(route, key);
      }
    }
  }

  private Payload payload(Message message, Origin origin) throws InvalidPayloadException {
    Object body = message.getBody();
    if (body instanceof byte[] bytes) {
      return new Payload(bytes, origin, options);
    }
    if (body instanceof String text) {
      // An earlier step has decoded it, so the stated charset no longer applies.
      return new Payload(text.getBytes(UTF_8), origin, new FormatOptions(UTF_8, options.times()));
    }
    byte[] bytes = body == null ? new byte[0] : message.getMandatoryBody(byte[].class);
    return new Payload(bytes, origin, options);
  }
}
