package io.iotdbmqtt.console.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.backlog.BacklogEntry;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URL;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apiguardian.api.API;

/** Calls the HTTP API of the server that is running on a home, for the commands. */
@API(status = API.Status.INTERNAL)
public final class ApiClient implements Letters {
  private static final int GREETING_MILLIS = 3000;
  private static final int NO_LIMIT = 0;

  private final Address address;
  private final Status status;

  private ApiClient(Address address, Status status) {
    this.address = address;
    this.status = status;
  }

  /** Empty unless this home's own server answers: a killed one leaves its address behind. */
  public static Optional<ApiClient> find(Path data) {
    Address address = Address.find(data).orElse(null);
    if (address == null) {
      return Optional.empty();
    }
    try {
      HttpURLConnection call = open(address, "/api/status", GREETING_MILLIS);
      return call.getResponseCode() == HttpURLConnection.HTTP_UNAUTHORIZED
              || !Address.SERVER_NAME.equals(call.getHeaderField("Server"))
          ? Optional.empty()
          : Optional.of(new ApiClient(address, answer(call, Status.class)));
    } catch (IOException nobodyAnswers) {
      return Optional.empty();
    }
  }

  public Address address() {
    return address;
  }

  /** As of when the server was found. */
  public Status status() {
    return status;
  }

  /** What waits, the oldest first. */
  public List<BacklogEntry> backlog() {
    return post("backlog/list", Map.of(), BacklogApi.Listing.class).entries();
  }

  public SessionTotals sessionTotals() {
    return post("sessions/totals", Map.of(), SessionTotals.class);
  }

  @Override
  public Page list(Query query) {
    return post("dead-letters/list", query, Page.class);
  }

  @Override
  public Done replay(Query query) {
    return post("dead-letters/replay", query, Done.class);
  }

  @Override
  public Done purge(Query query) {
    return post("dead-letters/purge", query, Done.class);
  }

  /** Sends the request as JSON to {@code /api/<path>}. A refusal is a {@link SetupException}. */
  public <T> T post(String path, Object request, Class<T> type) {
    try {
      HttpURLConnection call = open(address, "/api/" + path, NO_LIMIT);
      byte[] body = ApiJson.write(request).getBytes(UTF_8);
      call.setRequestProperty("Content-Type", "application/json");
      // With a stated length the JDK never repeats a request on its own.
      call.setFixedLengthStreamingMode(body.length);
      call.setDoOutput(true);
      try (OutputStream out = call.getOutputStream()) {
        out.write(body);
      }
      return answer(call, type);
    } catch (IOException e) {
      throw new SetupException(
          "The server stopped answering (" + Text.cause(e) + "). Run the command again.", e);
    }
  }

  private static HttpURLConnection open(Address address, String path, int timeoutMillis)
      throws IOException {
    HttpURLConnection call =
        (HttpURLConnection) new URL(address.url(path)).openConnection(Proxy.NO_PROXY);
    call.setInstanceFollowRedirects(false);
    call.setConnectTimeout(GREETING_MILLIS);
    call.setReadTimeout(timeoutMillis);
    call.setRequestProperty("Authorization", "Bearer " + address.token());
    return call;
  }

  private static <T> T answer(HttpURLConnection call, Class<T> type) throws IOException {
    boolean success = call.getResponseCode() == HttpURLConnection.HTTP_OK;
    try (InputStream in = success ? call.getInputStream() : call.getErrorStream()) {
      if (in == null) {
        throw new IOException("HTTP " + call.getResponseCode());
      }
      String body = new String(in.readAllBytes(), UTF_8);
      if (!success) {
        throw new SetupException(ApiJson.read(body, Failure.class).error());
      }
      return ApiJson.read(body, type);
    }
  }
}
