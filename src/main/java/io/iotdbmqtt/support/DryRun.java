package io.iotdbmqtt.support;

import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Marks a context that only tries a payload out. Nothing in it may open the store or write. */
@API(status = API.Status.INTERNAL)
public final class DryRun {
  private final @Nullable CamelContext live;

  private DryRun(@Nullable CamelContext live) {
    this.live = live;
  }

  /**
   * @param live the context of the running server that asks for the trial, if one does
   */
  public static void mark(CamelContext context, @Nullable CamelContext live) {
    Parts.get(context, DryRun.class, () -> new DryRun(live));
  }

  public static boolean is(CamelContext context) {
    return Parts.find(context, DryRun.class).isPresent();
  }

  /** The running server beside a dry context, whose state may be read. */
  public static Optional<CamelContext> live(CamelContext context) {
    return Parts.find(context, DryRun.class).map(dry -> dry.live);
  }
}
