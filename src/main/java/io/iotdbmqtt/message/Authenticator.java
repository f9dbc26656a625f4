package io.iotdbmqtt.message;

import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.apiguardian.api.API;

/** Decides who may connect. Its calls never block. */
@API(status = API.Status.INTERNAL)
public interface Authenticator {
  /** The answer to a login. */
  enum Verdict {
    ACCEPTED,
    REFUSED,
    /** IoTDB cannot be asked, and the login is not known from earlier. */
    UNAVAILABLE
  }

  CompletionStage<Verdict> check(String user, String password);

  /** Tells the listener of each user whose accepted password has stopped working. */
  void onRevoked(Consumer<String> listener);
}
