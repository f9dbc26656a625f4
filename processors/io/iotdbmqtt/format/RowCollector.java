package io.iotdbmqtt.format;

import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Rows;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The rows of one message, and the reasons for its bad parts. One thread fills it. */
@API(status = API.Status.INTERNAL)
public final class RowCollector {
  /**
   * @deprecated its advice fits only the json formatter; use {@link #warnings}
   */
  @Deprecated
  @API(status = API.Status.DEPRECATED)
  public static final String SECONDS_WARNING =
      "A time looks like epoch seconds, but is stored as given, in 1970."
          + " State the unit in the route, as in format-json?timeUnit=s.";

  private static final int MAX_REASONS = 10;
  private static final int MAX_WARNINGS = 50;

  private final List<Row> rows = new ArrayList<>();
  private Model model;
  private @Nullable Set<String> reasons;
  private int untold;
  private @Nullable String part;
  private int partNumber;
  private boolean secondsSuspected;
  private List<PayloadWarning> warnings = List.of();
  private List<String> withdrawn = List.of();
  private int skipped;

  /** The model holds until a first row decides it. */
  public RowCollector(Model model) {
    this.model = model;
  }

  /** All that the format makes of a payload. */
  public static RowCollector read(Format format, Payload payload) {
    RowCollector rows = new RowCollector(format.model());
    if (payload.bytes().length > 0) {
      try {
        format.read(payload, rows);
      } catch (RefusedException e) {
        rows.leave();
        rows.refuse(e);
      }
    }
    return rows;
  }

  /** From now on, reasons begin with this place, such as "line 2". */
  public void enter(String kindOfPart, int number) {
    part = kindOfPart;
    partNumber = number;
  }

  public void leave() {
    part = null;
  }

  /** Adds a filled row. One with no point is left out. */
  public void add(Row row) {
    if (row.isEmpty()) {
      return;
    }
    if (rows.isEmpty()) {
      model = row.shape().model();
    } else if (row.shape().model() != model) {
      refuse("one message cannot hold rows of both the tree and the table model");
      return;
    }
    secondsSuspected |= row.timeLooksLikeSeconds();
    rows.add(row);
  }

  public void refuse(String reason) {
    if (reasons == null) {
      reasons = new LinkedHashSet<>();
    }
    if (reasons.size() == MAX_REASONS) {
      untold++;
    } else {
      reasons.add(part == null ? reason : part + " " + partNumber + ": " + reason);
    }
  }

  public void refuse(RefusedException refusal) {
    refuse(String.valueOf(refusal.getMessage()));
  }

  /** Refuses the value of one key or field. */
  public void refuse(String name, RefusedException refusal) {
    refuse(Names.cite(name) + ": " + refusal.getMessage());
  }

  /** Of the warnings with one key, the first is kept. */
  public void warn(PayloadWarning warning) {
    if (warnings.isEmpty()) {
      warnings = new ArrayList<>();
    }
    if (warnings.size() < MAX_WARNINGS && !hasWarned(warning.key())) {
      warnings.add(warning);
    }
  }

  /** Lets a caller save the making of a warning that would be dropped. */
  public boolean hasWarned(String key) {
    for (int i = 0; i < warnings.size(); i++) {
      if (warnings.get(i).key().equals(key)) {
        return true;
      }
    }
    return false;
  }

  /** This message shows that the warning about an earlier one was needless. */
  public void withdraw(String warningKey) {
    if (withdrawn.isEmpty()) {
      withdrawn = new ArrayList<>();
    }
    withdrawn.add(warningKey);
  }

  /** Counts a record that is no reading, and so is neither stored nor refused. */
  public void skip() {
    skipped++;
  }

  /** The rows so far, in a list that grows with them. */
  public List<Row> added() {
    return Collections.unmodifiableList(rows);
  }

  /** After points have been taken out of rows that were added already. */
  public void dropEmptyRows() {
    rows.removeIf(Row::isEmpty);
  }

  /** Forgets everything, to read the payload in another way. */
  public void clear() {
    rows.clear();
    reasons = null;
    untold = 0;
    part = null;
    secondsSuspected = false;
    warnings = List.of();
    skipped = 0;
  }

  public Rows rows() {
    return new Rows(model, rows.size() == 1 ? List.of(rows.get(0)) : rows);
  }

  /** The reasons in one text of bounded length; null if every part was good. */
  public @Nullable String refusal() {
    return reasons == null
        ? null
        : String.join("; ", reasons) + (untold == 0 ? "" : "; and " + untold + " more");
  }

  /**
   * @param epochSeconds the warning for a time that looks like epoch seconds, where the format has
   *     given none of its own
   */
  public List<PayloadWarning> warnings(PayloadWarning epochSeconds) {
    if (secondsSuspected) {
      warn(epochSeconds);
    }
    return Collections.unmodifiableList(warnings);
  }

  public int skipped() {
    return skipped;
  }

  List<String> withdrawn() {
    return withdrawn;
  }

  boolean hasNotes() {
    return secondsSuspected || skipped > 0 || !warnings.isEmpty() || !withdrawn.isEmpty();
  }

  /**
   * @deprecated use {@link #warnings}
   */
  @Deprecated
  @API(status = API.Status.DEPRECATED)
  public @Nullable String warning() {
    return secondsSuspected ? SECONDS_WARNING : null;
  }
}
