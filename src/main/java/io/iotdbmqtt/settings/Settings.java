package io.iotdbmqtt.settings;

import io.iotdbmqtt.support.Parts;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The values of the settings, wherever they come from. An empty value counts as none. */
@API(status = API.Status.INTERNAL)
public final class Settings {
  private final Function<String, Optional<String>> source;

  public Settings(Function<String, Optional<String>> source) {
    this.source = source;
  }

  public static Settings of(Map<String, String> values) {
    return new Settings(key -> Optional.ofNullable(values.get(key)));
  }

  /** The settings that were {@linkplain #useIn given} to the context, or else its properties. */
  public static Settings of(CamelContext context) {
    return Parts.get(context, Settings.class, () -> new Settings(key -> property(context, key)));
  }

  private static Optional<String> property(CamelContext context, String key) {
    Optional<String> value = context.getPropertiesComponent().resolveProperty(key);
    SecretProperties.hide(context, key);
    return value;
  }

  /** Call it before the context's first endpoint starts. */
  public void useIn(CamelContext context) {
    Parts.get(context, Settings.class, () -> this);
  }

  public <T> T get(Setting<T> setting) {
    return setting.parse(text(setting).orElse(setting.defaultText()));
  }

  public boolean isSet(Setting<?> setting) {
    return text(setting).isPresent();
  }

  /** These settings with one value replaced; null leaves it as it is. */
  public Settings with(Setting<?> setting, @Nullable Object value) {
    return value == null
        ? this
        : new Settings(
            key -> key.equals(setting.key()) ? Optional.of(value.toString()) : source.apply(key));
  }

  public Path home() {
    return Path.of(get(StoreSettings.HOME)).toAbsolutePath().normalize();
  }

  /** A file or folder; a relative one lies in the home. */
  public Path path(Setting<String> setting) {
    return home().resolve(get(setting));
  }

  public Path dataDirectory() {
    return home().resolve("data");
  }

  private Optional<String> text(Setting<?> setting) {
    return source.apply(setting.key()).map(String::strip).filter(text -> !text.isEmpty());
  }
}
