package io.iotdbmqtt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.apiguardian.api.API;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.RocksIterator;

/** A durable map, sorted by the keys' unsigned bytes. It is written through {@link Changes}. */
@API(status = API.Status.INTERNAL)
public final class Table {
  private final Store store;
  private final byte[] namespace;
  private final Function<Database, ColumnFamilyHandle> family;

  Table(Store store, String name, Function<Database, ColumnFamilyHandle> family) {
    this.store = store;
    this.family = family;
    namespace = (name + '\0').getBytes(UTF_8);
  }

  public Optional<byte[]> get(byte[] key) {
    return store.access(open -> Optional.ofNullable(open.rocks.get(familyIn(open), fullKey(key))));
  }

  /**
   * Shows the visitor each key that has the prefix, with its value, until it returns false. The
   * visitor must not write to the store.
   */
  public void scan(byte[] prefix, BiPredicate<byte[], byte[]> visitor) {
    scan(prefix, prefix, visitor);
  }

  /** As {@link #scan(byte[], BiPredicate)}, from the first key that is not below {@code from}. */
  public void scan(byte[] prefix, byte[] from, BiPredicate<byte[], byte[]> visitor) {
    byte[] fullPrefix = fullKey(prefix);
    store.access(
        open -> {
          try (RocksIterator entries = open.rocks.newIterator(familyIn(open))) {
            for (entries.seek(fullKey(from)); entries.isValid(); entries.next()) {
              byte[] key = entries.key();
              if (!startsWith(key, fullPrefix)
                  || !visitor.test(
                      Arrays.copyOfRange(key, namespace.length, key.length), entries.value())) {
                break;
              }
            }
            entries.status();
            return true;
          }
        });
  }

  ColumnFamilyHandle familyIn(Database open) {
    return family.apply(open);
  }

  byte[] fullKey(byte[] key) {
    return Bytes.concat(namespace, key);
  }

  private static boolean startsWith(byte[] key, byte[] prefix) {
    return key.length >= prefix.length
        && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
  }
}
