package io.iotdbmqtt.trial;

import java.util.Set;
import org.apache.camel.CamelContext;
import org.apache.camel.Component;
import org.apache.camel.impl.engine.DefaultComponentResolver;
import org.jspecify.annotations.Nullable;

/**
 * Replaces every component that is not known to be harmless. Every endpoint stems from a component,
 * so this also holds for those that a route computes as it runs.
 */
final class DryRunComponents extends DefaultComponentResolver {
  /** They only pass a message on or transform it. */
  static final Set<String> REAL =
      Set.of(
          "direct",
          "mapping",
          "sparkplug",
          "bean",
          "class",
          "log",
          "language",
          "dataformat",
          "validator",
          "json-validator",
          "xslt",
          "jslt",
          "jolt",
          "jsonata");

  private final TrialRecorder recorder;

  DryRunComponents(TrialRecorder recorder) {
    this.recorder = recorder;
  }

  @Override
  public @Nullable Component resolveComponent(String name, CamelContext context) {
    if (REAL.contains(name)) {
      return super.resolveComponent(name, context);
    }
    boolean exists =
        name.equals("ref")
            || context.getClassResolver().loadResourceAsURL(RESOURCE_PATH + name) != null;
    return exists ? new RecordingComponent(recorder) : null;
  }
}
