package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.FormatProcessor;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.mapping.decode.ParsedBodies;
import io.iotdbmqtt.message.Origin;
import org.apache.camel.AsyncCallback;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.support.DefaultAsyncProducer;

/** Replaces the payload with its rows, in the calling thread. */
final class MappingProducer extends DefaultAsyncProducer {
  private static final byte[] NO_BYTES = {};

  private final FormatOptions options;
  private final Mapping mapping;
  private final FormatProcessor processor;

  MappingProducer(MappingEndpoint endpoint) {
    super(endpoint);
    options = endpoint.formatOptions();
    mapping = endpoint.compile();
    processor = new FormatProcessor(mapping, options);
  }

  @Override
  public boolean process(Exchange exchange, AsyncCallback callback) {
    try {
      Object body = exchange.getMessage().getBody();
      if (body != null && ParsedBodies.isParsed(body)) {
        Payload payload = new Payload(NO_BYTES, Origin.of(exchange), options);
        processor.setRows(exchange, mapping.readParsed(body, payload));
      } else {
        processor.process(exchange);
      }
    } catch (InvalidPayloadException | RuntimeException e) {
      exchange.setException(e);
    }
    callback.done(true);
    return true;
  }

  @Override
  protected void doStop() {
    processor.stop();
  }
}
