package io.iotdbmqtt.console.api;

import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.message.Publication;
import java.util.Base64;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A dead letter as {@code dead-letters list --json} prints it. Times are ISO 8601, in UTC. */
@API(status = API.Status.INTERNAL)
public record Letter(
    long id,
    String topic,
    String clientId,
    @Nullable String user,
    String receivedAt,
    String failedAt,
    String reason,
    String payloadBase64) {

  static Letter of(DeadLetter letter) {
    Publication message = letter.message();
    return new Letter(
        letter.id(),
        message.topic(),
        message.clientId(),
        message.user(),
        message.receivedAt().toString(),
        letter.failedAt().toString(),
        letter.reason(),
        Base64.getEncoder().encodeToString(message.payload()));
  }
}
