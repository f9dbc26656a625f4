package io.iotdbmqtt.iotdb;

import com.google.common.collect.ImmutableSet;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.iotdb.common.rpc.thrift.TSStatus;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A call that IoTDB did not carry out in full, sorted by what may help. */
@API(status = API.Status.INTERNAL)
public final class IoTDBException extends Exception {
  private static final long serialVersionUID = 1L;
  private static final int SUCCESS = 200;
  private static final int SUCCESS_ELSEWHERE = 400;
  private static final int SEVERAL = 302;
  private static final int LOCKED_OUT = 822;

  /** Of several answers to one call, the kind that comes first here counts. */
  @API(status = API.Status.INTERNAL)
  public enum Kind {
    /** No answer, or no session. IoTDB may have restarted, and lost what it had accepted. */
    CONNECTION,
    /** The same call will work later. */
    RETRY,
    /** An internal error, which either the data or the moment may have caused. */
    UNCLEAR,
    /** The user does not exist, or has another password. */
    LOGIN,
    PRIVILEGE,
    NO_DATABASE,
    /** The device exists with the other alignment. */
    ALIGNMENT,
    /** A name or a type is refused, whatever the rows hold. */
    SCHEMA,
    /** A row is older than the time to live. */
    EXPIRED,
    /** A row or a statement is refused. */
    CONTENT
  }

  record SetupFault(String problem, String remedy) implements Serializable {}

  private final Kind kind;
  private final ImmutableSet<Integer> codes;
  private final boolean needRetry;
  private final @Nullable SetupFault setupFault;

  public IoTDBException(Kind kind, String message) {
    this(kind, message, ImmutableSet.of(), false, null);
  }

  private IoTDBException(
      Kind kind,
      String message,
      ImmutableSet<Integer> codes,
      boolean needRetry,
      @Nullable SetupFault setupFault) {
    super(message, null, false, false);
    this.kind = kind;
    this.codes = codes;
    this.needRetry = needRetry;
    this.setupFault = setupFault;
  }

  /** Messages wait as in an outage, until somebody has mended the setting. */
  static IoTDBException ofSetup(String problem, String remedy) {
    return new IoTDBException(
        Kind.CONNECTION,
        problem + ". " + remedy,
        ImmutableSet.of(),
        false,
        new SetupFault(problem, remedy));
  }

  /** Whether our settings do not suit the server. The message then says what to change. */
  public boolean isSetupFault() {
    return setupFault != null;
  }

  @Nullable SetupFault setupFault() {
    return setupFault;
  }

  public Kind kind() {
    return kind;
  }

  /** IoTDB's status codes for the parts of the call that failed. None if it did not answer. */
  public Set<Integer> codes() {
    return codes;
  }

  /**
   * Whether IoTDB advises to send the call again. That is no proof that the rows are good: a node
   * that starts or stops says so of any error, and a setting makes it say so of internal ones.
   */
  public boolean needsRetry() {
    return needRetry;
  }

  /** Whether the user is locked out after failed logins. The kind is then {@link Kind#RETRY}. */
  public boolean isLockout() {
    return codes.contains(LOCKED_OUT);
  }

  /** Whether just this user cannot log in now, so that other users need not wait. */
  public boolean concernsOneUser() {
    return kind == Kind.LOGIN || isLockout();
  }

  /** The same answer of IoTDB, sorted or explained in another way. */
  public IoTDBException as(Kind otherKind, String otherMessage) {
    return new IoTDBException(otherKind, otherMessage, codes, needRetry, setupFault);
  }

  /** Whether it is sure to be the moment's fault, and not the call's. */
  public boolean isPassing() {
    return kind == Kind.CONNECTION || kind == Kind.RETRY;
  }

  @Override
  public String getMessage() {
    return Objects.requireNonNull(super.getMessage());
  }

  static void check(TSStatus status) throws IoTDBException {
    if (status.getCode() == SUCCESS || status.getCode() == SUCCESS_ELSEWHERE) {
      return;
    }
    List<TSStatus> failures = new ArrayList<>();
    collectFailures(status, failures);
    if (!failures.isEmpty()) {
      throw new IoTDBException(
          failures.stream().map(IoTDBException::sort).min(Comparator.naturalOrder()).orElseThrow(),
          failures.stream().map(IoTDBException::words).distinct().collect(Collectors.joining("; ")),
          failures.stream().map(TSStatus::getCode).collect(ImmutableSet.toImmutableSet()),
          status.isNeedRetry() || failures.stream().anyMatch(TSStatus::isNeedRetry),
          null);
    }
  }

  private static void collectFailures(TSStatus status, List<TSStatus> failures) {
    if (status.getCode() == SEVERAL && status.getSubStatusSize() > 0) {
      status.getSubStatus().forEach(part -> collectFailures(part, failures));
    } else if (status.getCode() != SUCCESS && status.getCode() != SUCCESS_ELSEWHERE) {
      failures.add(status);
    }
  }

  private static String words(TSStatus status) {
    return Objects.requireNonNullElse(status.getMessage(), "Error") + " (" + status.getCode() + ")";
  }

  /** By number, because {@code TSStatusCode} lacks the codes of other versions. */
  private static Kind sort(TSStatus status) {
    // IoTDB 2.0.1 gives these two a catch-all code.
    if (status.getCode() == 301 && ErrorWording.isTreeDatabaseMissing(words(status))) {
      return Kind.NO_DATABASE;
    }
    if (status.getCode() == 507 && ErrorWording.isOtherAlignment(words(status))) {
      return Kind.ALIGNMENT;
    }
    return switch (status.getCode()) {
      case 802 -> Kind.CONNECTION;
      case 203, 204, 306, 600, 602, 605, 606, 610, 611, 708, 709, 712, 713, 717, 719, 720, 721 ->
          Kind.RETRY;
      case LOCKED_OUT, 901, 903, 904, 905, 906, 907, 1003, 1007, 1010, 1012, 1103, 2206, 2207 ->
          Kind.RETRY;
      case 535, 536, 722, 1014, 1701, 1702, 1704, 1705 -> Kind.RETRY;
      case 801, 804, 820 -> Kind.LOGIN;
      case 803 -> Kind.PRIVILEGE;
      case 500 -> Kind.NO_DATABASE;
      case 609 -> Kind.ALIGNMENT;
      case 501, 502, 503, 504, 505, 506, 507, 508, 509, 515, 516, 525, 526, 527, 529, 530 ->
          Kind.SCHEMA;
      case 550, 551, 552, 554, 560, 614, 615, 616, 617 -> Kind.SCHEMA;
      case 607 -> Kind.EXPIRED;
      case 300, 303, 308, 620, 700, 701, 750, 752, 1700 -> Kind.CONTENT;
      default -> ErrorWording.isNodeMissing(words(status)) ? Kind.RETRY : Kind.UNCLEAR;
    };
  }
}
