package io.iotdbmqtt.broker.session;

import io.iotdbmqtt.message.Topics;
import org.apiguardian.api.API;

/** The rules for a filter as a client writes it, which may start with {@code $share/name/}. */
@API(status = API.Status.INTERNAL)
public final class SubscriptionFilters {
  private static final int MAX_LEVELS = 200;
  private static final String SHARE = "$share/";

  private SubscriptionFilters() {}

  public static boolean isShared(String filter) {
    return filter.startsWith(SHARE);
  }

  /** The part that topics are matched against. */
  static String topicFilter(String filter) {
    return isShared(filter) ? filter.substring(filter.indexOf('/', SHARE.length()) + 1) : filter;
  }

  /** MQTT-4.7.1-1 to -3, MQTT-4.8.2-1 and -2. */
  public static boolean isValid(String filter) {
    if (isShared(filter)) {
      int slash = filter.indexOf('/', SHARE.length());
      if (slash < 0 || !Topics.isName(filter.substring(SHARE.length(), slash))) {
        return false;
      }
    }
    return Topics.faultOfFilter(topicFilter(filter)).isEmpty()
        && Topics.levels(filter).length <= MAX_LEVELS;
  }
}
