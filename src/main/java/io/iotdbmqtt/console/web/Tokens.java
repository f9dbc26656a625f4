package io.iotdbmqtt.console.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Suppliers;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Who may see data and change state: whoever has the home's token, or that of a login. Tokens come
 * in the Authorization header, never in a cookie, which a browser would also send to other ports of
 * this machine.
 */
@API(status = API.Status.INTERNAL)
public final class Tokens {
  private static final String SCHEME = "Bearer ";
  private static final int TOKEN_BYTES = 20;
  private static final int MAX_LOGINS = 100;
  private static final Duration LOGIN_LIFETIME = Duration.ofHours(8);

  private final SecureRandom random = new SecureRandom();
  private final String ownerToken = newToken();
  private final Supplier<Cache<String, Boolean>> logins =
      Suppliers.memoize(
          () ->
              CacheBuilder.newBuilder()
                  .concurrencyLevel(1)
                  .maximumSize(MAX_LOGINS)
                  .expireAfterWrite(LOGIN_LIFETIME)
                  .build());

  public String ownerToken() {
    return ownerToken;
  }

  /** Returns the token of a new login. */
  public String logIn() {
    String token = newToken();
    logins.get().put(token, true);
    return token;
  }

  public void logOut(@Nullable String authorization) {
    logins.get().invalidate(tokenOf(authorization));
  }

  /** False for a request with no token. One with a wrong token is rejected. */
  public boolean isGranted(@Nullable String authorization) {
    if (authorization == null) {
      return false;
    }
    require(authorization);
    return true;
  }

  public void require(@Nullable String authorization) {
    String token = tokenOf(authorization);
    if (!MessageDigest.isEqual(token.getBytes(UTF_8), ownerToken.getBytes(UTF_8))
        && logins.get().getIfPresent(token) == null) {
      throw new Rejection(
          HttpResponseStatus.UNAUTHORIZED,
          "Log in, or open the link that 'iotdb-mqtt status' prints.");
    }
  }

  private static String tokenOf(@Nullable String header) {
    return header != null && header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        ? header.substring(SCHEME.length())
        : "";
  }

  private String newToken() {
    byte[] bytes = new byte[TOKEN_BYTES];
    random.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }
}
