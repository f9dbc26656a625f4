package io.iotdbmqtt.broker.security;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The IoTDB login of an MQTT client.
 *
 * @param user null if its rows are written as {@code iotdb_user}
 * @param certificateName the name in its certificate, if that stands for the login
 */
@API(status = API.Status.INTERNAL)
public record ClientLogin(
    @Nullable String user, String password, @Nullable String certificateName) {
  @Override
  public String toString() {
    return "ClientLogin[user=" + user + ", certificateName=" + certificateName + "]";
  }
}
