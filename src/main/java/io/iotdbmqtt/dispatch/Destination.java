package io.iotdbmqtt.dispatch;

import io.iotdbmqtt.message.Delivery;
import java.util.function.Consumer;
import org.apache.camel.Exchange;
import org.apiguardian.api.API;

/** The start of a route. */
@API(status = API.Status.INTERNAL)
public interface Destination {
  String filter();

  String routeId();

  /** False while the route is suspended or stopping. Its messages then wait. */
  boolean isOpen();

  /**
   * Whether it only keeps its filter for a route that is stopped. A running route may take over.
   */
  default boolean isStopped() {
    return false;
  }

  /** Whether a writer is the route's last step, and no error handler would act on its answer. */
  default boolean endsInWriter() {
    return false;
  }

  /** Whether the message has failed only because a route that this one calls is stopped. */
  default boolean awaitsStoppedRoute(Delivery delivery) {
    return false;
  }

  /** Runs the route, and shows the ended exchange to {@code done}, maybe on another thread. */
  void deliver(Delivery delivery, Consumer<Exchange> done);
}
