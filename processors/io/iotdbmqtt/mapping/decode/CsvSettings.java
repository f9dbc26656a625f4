package io.iotdbmqtt.mapping.decode;

import java.util.List;
import java.util.Set;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * What a route says about its CSV.
 *
 * @param separator null to tell it from the payload
 * @param columns none if a header names them
 * @param skipHeader whether the stated columns replace a header
 * @param skipLines how many lines at the top are passed over, whatever they hold
 * @param pointedAt the columns that options point at, by which the header is known
 */
@API(status = API.Status.INTERNAL)
public record CsvSettings(
    @Nullable String separator,
    List<String> columns,
    boolean skipHeader,
    int skipLines,
    boolean decimalComma,
    Set<String> pointedAt) {

  boolean hasHeader() {
    return skipHeader || columns.isEmpty();
  }
}
