package io.iotdbmqtt.suggest;

import io.iotdbmqtt.mapping.PayloadInspector;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import org.apiguardian.api.API;

/** Suggests a route file for one message. It reads no home and changes nothing. */
@API(status = API.Status.INTERNAL)
public final class Suggester {
  /** Guessing keeps all of a sample in memory, where a mapping keeps one record. */
  private static final int MAX_UNPACKED_BYTES = 1 << 20;

  private Suggester() {}

  /**
   * @throws SetupException if the topic is none, or the payload is empty or cannot be made sense of
   */
  public static Suggestion suggest(String topic, byte[] payload) {
    if (!Topics.isName(topic)) {
      throw new SetupException(
          "'" + Text.printable(topic) + "' is no topic: one is not empty, and holds no + or #.");
    }
    try {
      byte[] plain = PayloadInspector.unpack(payload);
      if (plain.length == 0) {
        throw new SetupException("The payload is empty, so there is nothing to store.");
      }
      if (plain.length > Math.max(payload.length, MAX_UNPACKED_BYTES)) {
        throw new RefusedException("unpacked, the sample is larger than 1 MB; give a shorter one");
      }
      TopicGuess place = new TopicGuess(topic);
      return RecipeMatcher.match(topic, place, plain).orElseGet(() -> guess(place, plain));
    } catch (RefusedException e) {
      throw new SetupException("No route can be suggested: " + e.getMessage() + ".", e);
    }
  }

  private static Suggestion guess(TopicGuess place, byte[] payload) {
    RouteDraft draft = new RouteDraft(place);
    MappingGuess.addOptions(KindGuess.documents(payload, draft), place, draft);
    return new Suggestion(place.routeId() + ".yaml", draft.toYaml(), null);
  }
}
