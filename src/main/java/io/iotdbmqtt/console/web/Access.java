package io.iotdbmqtt.console.web;

import io.vertx.ext.web.RoutingContext;
import org.apiguardian.api.API;

/**
 * {@link Tokens} for a Vert.x handler.
 *
 * @deprecated use {@link Tokens}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Access {
  private final Tokens tokens = new Tokens();

  public String ownerToken() {
    return tokens.ownerToken();
  }

  public String beginSession() {
    return tokens.logIn();
  }

  public void endSession(RoutingContext call) {
    tokens.logOut(call.request().getHeader("Authorization"));
  }

  public boolean isGranted(RoutingContext call) {
    return tokens.isGranted(call.request().getHeader("Authorization"));
  }

  public void require(RoutingContext call) {
    tokens.require(call.request().getHeader("Authorization"));
  }
}
