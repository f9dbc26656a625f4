package io.iotdbmqtt.format;

import org.apiguardian.api.API;

/**
 * Something that was read as it is written, but is probably not meant so.
 *
 * @param key equal for warnings of which a route need give only one
 * @param summary what is wrong, in a sentence that quotes no data
 * @param advice what to do about it, likewise
 * @param detail the same as the summary, but with the option or value that it is about
 */
@API(status = API.Status.INTERNAL)
public record PayloadWarning(String key, String summary, String advice, String detail) {
  /** The key of every warning about a time that is probably in another unit. */
  public static final String TIME_UNIT = "timeUnit";

  /**
   * @param formatter as the route or the setting names it, such as {@code line?charset=GBK}
   */
  public static PayloadWarning ofEpochSeconds(String formatter) {
    String summary = "A time looks like epoch seconds, but is stored as given, in 1970.";
    String withUnit = formatter + (formatter.contains("?") ? "&" : "?") + "timeUnit=s";
    String advice =
        "State the unit where the formatter is named: %s in mqtt_payload_formatter and in"
            + " try --formatter, or format-%s in a route.";
    return new PayloadWarning(TIME_UNIT, summary, advice.formatted(withUnit, withUnit), summary);
  }

  /** As {@code try} prints it. */
  public String text() {
    return detail + " " + advice;
  }
}
