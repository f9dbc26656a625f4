package io.iotdbmqtt.console.api;

import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * Where a running server answers, and its token, as kept in {@code data/console.json}. Each start
 * makes a new token, so the file of a killed server opens nothing.
 */
@API(status = API.Status.INTERNAL)
public record Address(int port, String token) {
  /** The {@code Server} header, by which a command knows that no other program has the port. */
  public static final String SERVER_NAME = "iotdb-mqtt";

  private static final String FILE = "console.json";

  public String url(String path) {
    return "http://127.0.0.1:" + port + path;
  }

  /** The token is in the fragment, which a browser sends to no server. */
  public String link() {
    return url("/#token=" + token);
  }

  public static Optional<Address> find(Path data) {
    try {
      return Optional.of(ApiJson.read(Files.readString(data.resolve(FILE)), Address.class));
    } catch (AccessDeniedException e) {
      throw new SetupException("Cannot read " + data + ". Run this as the user who owns it.", e);
    } catch (IOException | IllegalArgumentException missingOrTorn) {
      return Optional.empty();
    }
  }

  public void publish(Path data) {
    try {
      // With POSIX modes a temporary file is its owner's alone. Elsewhere it inherits that from
      // data/.
      Path draft = Files.createTempFile(data, FILE, ".new");
      Files.writeString(draft, ApiJson.write(this) + "\n");
      Files.move(draft, data.resolve(FILE), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new SetupException("Cannot write " + data.resolve(FILE) + ": " + e, e);
    }
  }

  public static void withdraw(Path data) throws IOException {
    Files.deleteIfExists(data.resolve(FILE));
  }
}
