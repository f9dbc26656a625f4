package io.iotdbmqtt.console.api;

import java.nio.file.Path;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * The former name of {@link ApiClient}.
 *
 * @deprecated use {@link ApiClient}
 */
@Deprecated
@API(status = API.Status.DEPRECATED)
public final class Server implements Letters {
  private final ApiClient client;

  private Server(ApiClient client) {
    this.client = client;
  }

  public static Optional<Server> find(Path data) {
    return ApiClient.find(data).map(Server::new);
  }

  public Address address() {
    return client.address();
  }

  public Status status() {
    return client.status();
  }

  @Override
  public Page list(Query query) {
    return client.list(query);
  }

  @Override
  public Done replay(Query query) {
    return client.replay(query);
  }

  @Override
  public Done purge(Query query) {
    return client.purge(query);
  }
}
