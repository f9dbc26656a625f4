package io.iotdbmqtt.iotdb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.common.primitives.Bytes;
import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.Table;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Each user's last working password, in the store. A hash would not do, since a backlog is written
 * with it after a restart. It is sealed with AES-GCM, under a key in a file that only its owner can
 * read.
 */
final class PasswordStore {
  private static final Logger LOG = LoggerFactory.getLogger(PasswordStore.class);
  private static final int KEY_BYTES = 32;
  private static final int NONCE_BYTES = 12;
  private static final int TAG_BITS = 128;

  private final SecureRandom random = new SecureRandom();
  private final Store store;
  private final Table table;
  private final Path keyFile;
  private final SecretKeySpec key;

  PasswordStore(Store store) {
    this.store = store;
    table = store.table("logins");
    keyFile = store.directory().resolve("logins.key");
    try {
      if (!Files.exists(keyFile) || Files.size(keyFile) != KEY_BYTES) {
        Path draft = Files.createTempFile(store.directory(), "logins", ".draft");
        Files.write(draft, randomBytes(KEY_BYTES), WRITE, SYNC);
        Files.move(draft, keyFile, StandardCopyOption.ATOMIC_MOVE);
      }
      key = new SecretKeySpec(Files.readAllBytes(keyFile), "AES");
    } catch (IOException e) {
      throw new SetupException("Cannot use the key " + keyFile + ": " + e, e);
    }
  }

  List<Credentials> readAll() {
    List<Credentials> all = new ArrayList<>();
    table.scan(
        new byte[0],
        (name, stored) -> {
          String user = new String(name, UTF_8);
          try {
            byte[] password =
                cipher(Cipher.DECRYPT_MODE, stored, name)
                    .doFinal(stored, NONCE_BYTES, stored.length - NONCE_BYTES);
            all.add(new Credentials(user, new String(password, UTF_8)));
          } catch (GeneralSecurityException e) {
            LOG.warn(
                "The stored login of {} does not fit {}. That user must log in again.",
                Text.printable(user),
                keyFile);
          }
          return true;
        });
    return all;
  }

  void put(Credentials credentials) {
    byte[] name = credentials.user().getBytes(UTF_8);
    byte[] nonce = randomBytes(NONCE_BYTES);
    try {
      byte[] secret =
          cipher(Cipher.ENCRYPT_MODE, nonce, name).doFinal(credentials.password().getBytes(UTF_8));
      store.write(new Changes().put(table, name, Bytes.concat(nonce, secret)));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Every Java has AES-GCM", e);
    }
  }

  void remove(String user) {
    store.write(new Changes().remove(table, user.getBytes(UTF_8)));
  }

  private Cipher cipher(int mode, byte[] startsWithNonce, byte[] user)
      throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(mode, key, new GCMParameterSpec(TAG_BITS, startsWithNonce, 0, NONCE_BYTES));
    cipher.updateAAD(user);
    return cipher;
  }

  private byte[] randomBytes(int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }
}
