package io.iotdbmqtt.settings;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/** Every setting, found among the constants of the classes that declare them. */
@API(status = API.Status.INTERNAL)
public final class Catalog {
  public static final List<Setting<?>> ALL =
      Stream.of(
              MqttSettings.class,
              FormatSettings.class,
              IoTDBSettings.class,
              EmbeddedSettings.class,
              BridgeSettings.class,
              StoreSettings.class,
              WriterSettings.class,
              HttpSettings.class)
          .flatMap(holder -> Arrays.stream(holder.getFields()))
          .filter(field -> field.getType() == Setting.class)
          .<Setting<?>>map(Catalog::constant)
          .toList();

  private Catalog() {}

  private static Setting<?> constant(Field field) {
    try {
      return (Setting<?>) field.get(null);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}
