package io.iotdbmqtt.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.util.regex.Pattern;
import org.apiguardian.api.API;

/** How every format parses JSON: within limits, and with the liberties that devices take. */
@API(status = API.Status.INTERNAL)
public final class JsonParsing {
  public static final int MAX_NESTING = 100;

  /** For UTF-8 only, which is what {@link Payload#utf8} gives. */
  public static final JsonFactory FACTORY =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(MAX_NESTING)
                  .maxNumberLength(Numbers.MAX_LENGTH)
                  .maxStringLength(Integer.MAX_VALUE)
                  .build())
          .disable(JsonFactory.Feature.CHARSET_DETECTION)
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  /** Jackson's advice to programmers, and its own way to cite a place. */
  private static final Pattern JARGON =
      Pattern.compile(
          ": enable `.*|, from `[^`]*`| \\((for \\w+ starting|start marker) at \\[Source.*"
              + "| \\(not recognized as one since.*");

  private JsonParsing() {}

  /** A parser's failure in the words of a dead letter. */
  public static RefusedException refusal(IOException failure) {
    return refusal(failure, 0);
  }

  /** For a parser that began after some lines of the payload. */
  public static RefusedException refusal(IOException failure, int linesBefore) {
    if (!(failure instanceof JsonProcessingException json)) {
      return new RefusedException("bad JSON: " + Text.printable(failure.getMessage()));
    }
    String cause = Text.printable(JARGON.matcher(json.getOriginalMessage()).replaceAll(""));
    if (json instanceof StreamConstraintsException) {
      return new RefusedException("the JSON is past a limit: " + cause);
    }
    JsonLocation at = json.getLocation();
    String place =
        at == null
            ? ""
            : " in line " + (linesBefore + at.getLineNr()) + ", column " + at.getColumnNr();
    String hint = cause.contains("code 0)") ? "; for UTF-16, the route must state the charset" : "";
    return new RefusedException("bad JSON" + place + ": " + cause + hint);
  }
}
