package io.iotdbmqtt.console.watch;

import io.iotdbmqtt.iotdb.IoTDB;
import io.iotdbmqtt.support.Diagnostic;
import io.iotdbmqtt.support.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.camel.health.HealthCheck;
import org.apache.camel.health.HealthCheckRegistry;
import org.apache.camel.health.HealthCheckResultBuilder;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Liveness and readiness, for {@code /health/} and for a host's own health checks. No check blocks.
 * Ready means that a publish would be accepted, so an outage of IoTDB, a stuck route and a bridge
 * that has lost its broker are named, but do not count.
 */
@API(status = API.Status.INTERNAL)
public final class Health {
  private static final String GROUP = "iotdb-mqtt";
  private static final Duration LONGEST_TICK = Duration.ofMinutes(2);
  private static final int MAX_PROBLEMS = 20;

  private final MonitoredParts parts;
  private final List<Check> checks;

  /** The body of an answer. */
  @API(status = API.Status.INTERNAL)
  public record Report(HealthCheck.State status, List<Entry> checks) {}

  /** The message says why a check is down. */
  @API(status = API.Status.INTERNAL)
  public record Entry(String name, HealthCheck.State status, @Nullable String message) {}

  private enum Role {
    LIVENESS,
    READINESS,
    /** Reported with readiness, which it never fails. */
    INFORMATION
  }

  public Health(MonitoredParts parts, Monitor monitor) {
    this.parts = parts;
    checks =
        List.of(
            new Check(
                "pulse",
                Role.LIVENESS,
                () ->
                    faultIf(
                        monitor.sinceLastTick().compareTo(LONGEST_TICK) > 0,
                        "The journal has not answered for minutes. Restart the server.")),
            new Check("threads", Role.LIVENESS, Health::failedThreads),
            new Check(
                "routes",
                Role.READINESS,
                () -> faultIf(!parts.context.isStarted(), "The server is starting or stopping.")),
            new Check(
                "listener",
                Role.READINESS,
                () -> faultIf(parts.lacksListener(), "The MQTT listener is closed.")),
            new Check("journal", Role.READINESS, parts::journalShortage),
            new Check("iotdb", Role.INFORMATION, this::outage),
            new Check("problems", Role.INFORMATION, this::problems));
  }

  /**
   * The former form.
   *
   * @deprecated use {@link #Health(MonitoredParts, Monitor)}
   */
  @Deprecated
  public Health(Sources sources, Monitor monitor) {
    this((MonitoredParts) sources, monitor);
  }

  public Report live() {
    return report(checks.stream().filter(Check::isLiveness).toList());
  }

  /** What is not alive is not ready either. */
  public Report ready() {
    return report(checks.stream().sorted(Comparator.comparing(Check::isLiveness)).toList());
  }

  /** A context has a registry if its host has camel-health. */
  public void addTo(HealthCheckRegistry registry) {
    checks.forEach(registry::register);
  }

  public void removeFrom(HealthCheckRegistry registry) {
    checks.forEach(registry::unregister);
  }

  private static Report report(List<Check> checks) {
    List<Entry> entries = new ArrayList<>();
    boolean up = true;
    for (Check check : checks) {
      String fault = check.fault.get().orElse(null);
      entries.add(new Entry(check.name, state(fault == null), fault));
      up &= fault == null || check.role == Role.INFORMATION;
    }
    return new Report(state(up), entries);
  }

  private static HealthCheck.State state(boolean up) {
    return up ? HealthCheck.State.UP : HealthCheck.State.DOWN;
  }

  private static Optional<String> failedThreads() {
    List<String> failed = Threads.failed();
    return faultIf(
        !failed.isEmpty(),
        "A thread has failed: " + String.join(", ", failed) + ". Restart the server.");
  }

  private Optional<String> outage() {
    IoTDB.State state = parts.iotdbState();
    return faultIf(
        !state.up(),
        Objects.requireNonNullElse(state.problem(), "No answer")
            + ". Messages wait in the journal.");
  }

  /** Without the details, because health needs no login. */
  private Optional<String> problems() {
    return parts.diagnostics().stream()
        .sorted(Comparator.comparing(Diagnostic::severity).reversed())
        .map(one -> one.summary() + " " + one.advice())
        .distinct()
        .limit(MAX_PROBLEMS)
        .reduce((first, next) -> first + " " + next);
  }

  private static Optional<String> faultIf(boolean condition, String fault) {
    return condition ? Optional.of(fault) : Optional.empty();
  }

  /** Not an AbstractHealthCheck, which is in camel-health and so not in every host. */
  private static final class Check implements HealthCheck {
    final String name;
    final Role role;
    final Supplier<Optional<String>> fault;
    private volatile boolean enabled = true;

    Check(String name, Role role, Supplier<Optional<String>> fault) {
      this.name = name;
      this.role = role;
      this.fault = fault;
    }

    @Override
    public String getGroup() {
      return GROUP;
    }

    @Override
    public String getId() {
      return GROUP + "-" + name;
    }

    @Override
    public boolean isLiveness() {
      return role == Role.LIVENESS;
    }

    @Override
    public boolean isEnabled() {
      return enabled;
    }

    @Override
    public void setEnabled(boolean enabled) {
      this.enabled = enabled;
    }

    /** A host fails on any check that is down, so information stays up and has a message. */
    @Override
    public Result call(Map<String, Object> options) {
      HealthCheckResultBuilder result = HealthCheckResultBuilder.on(this);
      result.detail(CHECK_ID, getId()).detail(CHECK_GROUP, GROUP);
      if (!enabled) {
        return result.unknown().detail(CHECK_ENABLED, false).build();
      }
      Optional<String> found = fault.get();
      found.ifPresent(why -> result.message(why).detail("message", why));
      return result.state(state(found.isEmpty() || role == Role.INFORMATION)).build();
    }
  }
}
