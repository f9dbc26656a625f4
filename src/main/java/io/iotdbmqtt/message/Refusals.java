package io.iotdbmqtt.message;

import io.iotdbmqtt.support.Text;
import java.util.Optional;
import org.apache.camel.Exchange;
import org.apache.camel.util.ObjectHelper;
import org.apache.commons.lang3.StringUtils;
import org.apiguardian.api.API;

/**
 * The bad parts of a partly good message. A formatter notes them on the exchange and carries on;
 * the writer stores the good rows and then fails the exchange with them.
 */
@API(status = API.Status.INTERNAL)
public final class Refusals {
  private static final String PROPERTY = "CamelIoTDBRefused";
  private static final int MAX_LENGTH = 4000;

  private Refusals() {}

  public static void note(Exchange exchange, String reason) {
    String all = take(exchange).map(old -> old + "; " + reason).orElse(reason);
    exchange.setProperty(PROPERTY, StringUtils.abbreviate(all, MAX_LENGTH));
  }

  /** What was noted, which the caller must now report. */
  public static Optional<String> take(Exchange exchange) {
    return Optional.ofNullable(exchange.removeProperty(PROPERTY)).map(Object::toString);
  }

  /** A failure in the words of a dead letter. */
  public static String reasonOf(Throwable failure) {
    RefusedException refused = ObjectHelper.getException(RefusedException.class, failure);
    return Text.cause(refused == null ? failure : refused);
  }
}
