package io.iotdbmqtt.broker.session;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a CONNECT asks of the sessions.
 *
 * @param user null if its rows are written as {@code iotdb_user}
 * @param certificateName the name in the certificate that stands for its login, if one does
 */
@API(status = API.Status.INTERNAL)
public record SessionRequest(
    String clientId,
    @Nullable String user,
    @Nullable String certificateName,
    boolean cleanStart,
    long expirySeconds,
    @Nullable Will will) {
  public static final long NEVER_EXPIRES = 0xFFFF_FFFFL;
}
