package io.iotdbmqtt.message;

import java.time.Instant;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A dead letter that holds rows, because their message is no longer there. A replay sends it
 * straight to the writer, and through no route.
 */
@API(status = API.Status.INTERNAL)
public final class RowsLetter {
  /** The writer's scheme follows it. */
  public static final String TOPIC_PREFIX = "$iotdb-mqtt/rows/";

  /**
   * No client and no route can publish with so many hops, and so none can pose as such a letter.
   */
  private static final int HOPS = 255;

  private RowsLetter() {}

  public static Publication of(String writerScheme, byte[] rows, @Nullable String user) {
    return new Publication(
        TOPIC_PREFIX + writerScheme,
        rows,
        1,
        false,
        "",
        user,
        Publication.nanos(Instant.now()),
        false,
        HOPS,
        PublishProperties.NONE);
  }

  public static boolean is(Publication message) {
    return message.hops() == HOPS;
  }

  public static String writerScheme(Publication letter) {
    return letter.topic().substring(TOPIC_PREFIX.length());
  }
}
