package io.iotdbmqtt.console.web;

import io.netty.handler.codec.http.HttpHeaders;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP request.
 *
 * @param path decoded, with no "." or ".." in it
 * @param body empty until it has been read
 */
@API(status = API.Status.INTERNAL)
public record Request(
    InetAddress peer,
    String path,
    Map<String, List<String>> query,
    HttpHeaders headers,
    String body) {

  public String parameter(String name, String otherwise) {
    return query.getOrDefault(name, List.of()).stream().findFirst().orElse(otherwise);
  }

  public @Nullable String authorization() {
    return headers.get("Authorization");
  }

  Request withBody(String text) {
    return new Request(peer, path, query, headers, text);
  }
}
