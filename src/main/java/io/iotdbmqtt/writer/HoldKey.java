package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Shape;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which rows wait together while IoTDB takes others.
 *
 * @param user null for {@code iotdb_user}
 * @param name of the device or table, or of the {@linkplain FlushStatement#areaOf area}
 */
record HoldKey(@Nullable String user, Scope scope, String name) {
  /** The names are part of the stored format. */
  enum Scope {
    TARGET,
    AREA,
    USER
  }

  static HoldKey ofUser(@Nullable String user) {
    return new HoldKey(user, Scope.USER, "");
  }

  static HoldKey ofArea(@Nullable String user, Shape shape) {
    return new HoldKey(user, Scope.AREA, FlushStatement.areaOf(shape));
  }

  static HoldKey ofTarget(@Nullable String user, Shape shape) {
    return new HoldKey(user, Scope.TARGET, shape.toString());
  }

  /** The narrowest of the keys that covers the rows. Rows never move on to a wider one. */
  static @Nullable HoldKey covering(Set<HoldKey> keys, @Nullable String user, Shape shape) {
    if (keys.isEmpty()) {
      return null;
    }
    return Stream.of(ofTarget(user, shape), ofArea(user, shape), ofUser(user))
        .filter(keys::contains)
        .findFirst()
        .orElse(null);
  }
}
