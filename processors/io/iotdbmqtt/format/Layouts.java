package io.iotdbmqtt.format;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.apiguardian.api.API;

/** A cache of layouts, with room for over 100,000 devices and a bound on its memory. */
@API(status = API.Status.INTERNAL)
public final class Layouts<K> {
  private static final long MAX_BYTES = 64L << 20;
  private static final int BYTES_PER_ENTRY = 300;
  private static final int BYTES_PER_NAME = 80;

  private final Cache<K, Layout> cache;

  /**
   * @param keyLength the characters in a key, which grow with the layout's names
   */
  public Layouts(ToIntFunction<K> keyLength) {
    cache =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(MAX_BYTES)
            .<K, Layout>weigher(
                (key, layout) ->
                    BYTES_PER_ENTRY
                        + keyLength.applyAsInt(key)
                        + BYTES_PER_NAME * layout.ownNames())
            .build();
  }

  public Layout get(K key, Function<K, Layout> maker) {
    Layout layout = cache.getIfPresent(key);
    if (layout == null) {
      layout = maker.apply(key);
      cache.put(key, layout);
    }
    return layout;
  }
}
