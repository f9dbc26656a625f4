package io.iotdbmqtt.format;

import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Diagnostics;
import io.iotdbmqtt.support.DryRun;
import io.iotdbmqtt.support.Parts;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;

/**
 * What the formatters and mappings of one Camel context report besides rows and refusals: warnings,
 * and how many records were left out on purpose. A server's warnings go to its {@link Diagnostics};
 * those of a dry run stay here, for {@code try}. Any thread may call it.
 */
@API(status = API.Status.INTERNAL)
public final class PayloadWarningReporter {
  private static final int MAX_TRIAL_WARNINGS = 100;

  private final CamelContext context;
  private final LongAdder skipped = new LongAdder();
  private final List<PayloadWarning> ofTrial = new ArrayList<>();

  private PayloadWarningReporter(CamelContext context) {
    this.context = context;
  }

  public static PayloadWarningReporter of(CamelContext context) {
    return Parts.get(
        context, PayloadWarningReporter.class, () -> new PayloadWarningReporter(context));
  }

  /** How many records were no reading, such as those that did not meet a mapping's where. */
  public long skippedRecords() {
    return skipped.sum();
  }

  /** Oldest first. Only a dry run has any. */
  public synchronized List<PayloadWarning> trialWarnings() {
    return List.copyOf(ofTrial);
  }

  void countSkipped(int records) {
    skipped.add(records);
  }

  void warn(String route, String topic, PayloadWarning warning) {
    if (DryRun.is(context)) {
      keep(warning);
      return;
    }
    String detail =
        "Route %s, topic %s: %s".formatted(route, Text.printable(topic), warning.detail());
    Diagnostics.of(context)
        .report(
            key(route, warning.key()),
            Diagnostic.warning("routes", warning.summary(), warning.advice(), detail));
  }

  synchronized void withdraw(String route, String warningKey) {
    ofTrial.removeIf(warning -> warning.key().equals(warningKey));
    Parts.find(context, Diagnostics.class).ifPresent(all -> all.clear(key(route, warningKey)));
  }

  /** The route has stopped, and may come back mended. A trial is read after its routes stop. */
  void forget(String route, String warningKey) {
    if (!DryRun.is(context)) {
      withdraw(route, warningKey);
    }
  }

  private synchronized void keep(PayloadWarning warning) {
    if (ofTrial.size() < MAX_TRIAL_WARNINGS && !ofTrial.contains(warning)) {
      ofTrial.add(warning);
    }
  }

  private static String key(String route, String warningKey) {
    return "payload-warning/" + route + "/" + warningKey;
  }
}
