package io.iotdbmqtt.iotdb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import java.security.MessageDigest;
import org.apiguardian.api.API;

/** An IoTDB login. */
@API(status = API.Status.INTERNAL)
public record Credentials(String user, String password) {
  /** Those of {@code iotdb_user}. */
  public static Credentials of(Settings settings) {
    return new Credentials(settings.get(IoTDBSettings.USER), settings.get(IoTDBSettings.PASSWORD));
  }

  /** As {@link #equals}, in a time that tells nothing of the password. */
  boolean matches(Credentials other) {
    return user.equals(other.user)
        && MessageDigest.isEqual(other.password.getBytes(UTF_8), password.getBytes(UTF_8));
  }

  @Override
  public String toString() {
    return user;
  }
}
