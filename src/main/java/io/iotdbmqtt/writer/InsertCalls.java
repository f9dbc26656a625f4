package io.iotdbmqtt.writer;

import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.support.Text;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The calls of one attempt at a batch, and the answers that are no verdict on the rows. Where the
 * trouble is a user's, a device's or a database's, those rows are deferred and the rest goes on.
 * Where it is all of IoTDB's, the attempt ends with an exception.
 */
final class InsertCalls {
  private static final Set<Integer> USER_QUOTA_CODES = Set.of(1701, 1702, 1704, 1705);
  private static final int SAMPLES = 4;

  /** With more failing devices than this and none that works, it is their database. */
  private static final int FEW_TARGETS = 8;

  /** What the rows are, which decides how to take IoTDB's answers. */
  enum Purpose {
    NEW,
    /** New rows, after a temporary error has lasted. It may concern only some of them. */
    NEW_AFTER_LONG_RETRY,
    /** Rows from a hold, which must never make the others wait. */
    HELD,
    /** Rows that were accepted once, so {@code iotdb_user} stands in for a refused user. */
    REDO
  }

  /** What to do about tablets of one area that have failed for no clear reason. */
  enum Verdict {
    DEFERRED,
    /** IoTDB takes other rows, so send them in parts. */
    SPLIT,
    /** The one tablet holds rows that IoTDB cannot take. */
    BLAME
  }

  private final SessionPool sessions;
  private final InternalErrorPolicy errors;
  private final Purpose purpose;
  private final Map<HoldKey, IoTDBException> deferred = new LinkedHashMap<>();

  InsertCalls(SessionPool sessions, InternalErrorPolicy errors, Purpose purpose) {
    this.sessions = sessions;
    this.errors = errors;
    this.purpose = purpose;
  }

  Map<HoldKey, IoTDBException> deferred() {
    return deferred;
  }

  boolean isDeferred(Tablet tablet) {
    return HoldKey.covering(deferred.keySet(), tablet.options.user(), tablet.shape) != null;
  }

  /** One call with tablets of one user. Returns null if all was stored. */
  @Nullable IoTDBException call(List<Tablet> tablets) throws IoTDBException {
    String user = tablets.get(0).options.user();
    IoTDBException failure = callAs(user, tablets);
    if (failure != null
        && purpose == Purpose.REDO
        && user != null
        && (concernsUser(failure) || failure.kind() == Kind.PRIVILEGE)) {
      failure = callAs(null, tablets);
    }
    if (failure == null) {
      errors.noteAccepted(tablets);
    }
    return failure;
  }

  private @Nullable IoTDBException callAs(@Nullable String user, List<Tablet> tablets)
      throws IoTDBException {
    try {
      sessions.insert(user, tablets);
      return null;
    } catch (IoTDBException e) {
      boolean waitsAsOne = purpose == Purpose.NEW || purpose == Purpose.REDO;
      if (e.kind() == Kind.CONNECTION
          || (e.kind() == Kind.RETRY && waitsAsOne && !concernsUser(e))) {
        throw e;
      }
      return e;
    } catch (RuntimeException unfitForTheWire) {
      return new IoTDBException(Kind.CONTENT, Text.cause(unfitForTheWire));
    }
  }

  /** Defers all rows of the tablet's user, if the failure is that user's. */
  boolean deferIfUsers(Tablet tablet, IoTDBException failure) {
    if (concernsUser(failure)) {
      deferred.put(HoldKey.ofUser(tablet.options.user()), failure);
    }
    return concernsUser(failure);
  }

  private static boolean concernsUser(IoTDBException failure) {
    return failure.concernsOneUser() || !Collections.disjoint(failure.codes(), USER_QUOTA_CODES);
  }

  static boolean isUnexplained(IoTDBException failure) {
    return failure.kind() == Kind.UNCLEAR || failure.kind() == Kind.RETRY;
  }

  /** For tablets of one area whose failure {@link #isUnexplained}. */
  Verdict judge(List<Tablet> tablets, IoTDBException failure) throws IoTDBException {
    Tablet first = tablets.get(0);
    boolean areaWorks = takesProbeOf(first.area()) || takesAnyRowOf(tablets);
    if (areaWorks && tablets.size() > 1) {
      return Verdict.SPLIT;
    }
    long targets = tablets.stream().map(tablet -> tablet.shape.toString()).distinct().count();
    if (!areaWorks && !takesProbeOutside(first.area())) {
      errors.noteGeneralFailure();
      if (failure.kind() == Kind.RETRY && purpose != Purpose.HELD && hasProbes(first.area())) {
        throw failure;
      }
    } else if (failure.kind() == Kind.UNCLEAR
        && targets == 1
        && errors.hasWaitedEnough(first.shape, failure, areaWorks)) {
      return Verdict.BLAME;
    }
    String user = first.options.user();
    for (Tablet tablet : tablets) {
      deferred.put(
          targets > FEW_TARGETS
              ? HoldKey.ofArea(user, tablet.shape)
              : HoldKey.ofTarget(user, tablet.shape),
          failure);
    }
    return Verdict.DEFERRED;
  }

  /** Takes the blame back if IoTDB has stopped taking any rows while the bad ones were sought. */
  void confirmBlame(Tablet tablet, IoTDBException failure) throws IoTDBException {
    if (!takesProbeOf(tablet.area()) && !takesProbeOutside(tablet.area())) {
      throw failure.as(Kind.RETRY, failure.getMessage());
    }
  }

  private boolean hasProbes(String area) {
    return errors.probeOf(area) != null || !errors.probesOutside(area).isEmpty();
  }

  private boolean takesProbeOf(String area) throws IoTDBException {
    Tablet probe = errors.probeOf(area);
    return probe != null && call(List.of(probe)) == null;
  }

  private boolean takesProbeOutside(String area) throws IoTDBException {
    for (Tablet probe : errors.probesOutside(area)) {
      if (call(List.of(probe)) == null) {
        return true;
      }
    }
    return false;
  }

  /** Rows that go out of turn here are sent again in their order. */
  private boolean takesAnyRowOf(List<Tablet> tablets) throws IoTDBException {
    List<Tablet> whole = tablets.size() > 1 ? tablets : List.of();
    int count = whole.isEmpty() ? tablets.get(0).size() : whole.size();
    int step = Math.max(1, count / SAMPLES);
    for (int index = count - 1; count > 1 && index >= 0; index -= step) {
      Tablet first = tablets.get(0);
      Tablet sample =
          whole.isEmpty()
              ? first.withRows(List.of(first.entries().get(index)))
              : whole.get(index).lastRowAlone();
      if (call(List.of(sample)) == null) {
        return true;
      }
    }
    return false;
  }
}
