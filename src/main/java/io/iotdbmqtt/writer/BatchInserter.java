package io.iotdbmqtt.writer;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.iotdbmqtt.iotdb.ErrorWording;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.iotdb.ServerRelease;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.support.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to get a batch into IoTDB. A refused call is split, by devices and then by columns or
 * rows, until each value is stored or its write knows why not. Sending a value twice is harmless,
 * so what a refused call did store does not matter. {@link InsertCalls} deals with trouble that is
 * not the rows' fault.
 */
final class BatchInserter {
  /** Well below the frame size of a small server, also for text of three bytes a letter. */
  private static final long CALL_BYTES = 4L << 20;

  /** With many bad rows, wide splits need few more calls than there are rows. */
  private static final int PARTS = 8;

  private static final int MAX_ANSWER = 600;

  private final InsertCalls calls;
  private final SeriesTypeCache seriesTypes;
  private final ServerRelease release;
  private final List<Tablet> stored = new ArrayList<>();
  private int storedRows;
  private String lastRefusal = "";

  /** While it is set, an internal error counts as a refusal. */
  private boolean blaming;

  BatchInserter(InsertCalls calls, SeriesTypeCache seriesTypes, ServerRelease release) {
    this.calls = calls;
    this.seriesTypes = seriesTypes;
    this.release = release;
  }

  /** The tablets of a group have the same options. */
  InsertWorkers.Result insert(List<List<Tablet>> groups) throws IoTDBException {
    for (List<Tablet> group : groups) {
      List<Tablet> call = new ArrayList<>();
      long bytes = 0;
      for (Tablet planned : group) {
        Tablet tablet = seriesTypes.inTypesOf(release, planned);
        Tablet fitted = seriesTypes.fitted(tablet);
        if (fitted == null || bytes >= CALL_BYTES || tablet.shape.model() == Model.TABLE) {
          send(call);
          call.clear();
          bytes = 0;
        }
        if (fitted == null) {
          send(List.of(tablet));
        } else {
          call.add(fitted);
          bytes += fitted.bytes() + namesBytes(fitted);
        }
      }
      send(call);
    }
    return new InsertWorkers.Result(stored, storedRows, calls.deferred());
  }

  private void send(List<Tablet> all) throws IoTDBException {
    List<Tablet> tablets =
        calls.deferred().isEmpty()
            ? all
            : all.stream().filter(it -> !calls.isDeferred(it)).toList();
    IoTDBException failure = attempt(tablets);
    if (failure != null) {
      recover(tablets, failure);
    }
  }

  private void recover(List<Tablet> tablets, IoTDBException failure) throws IoTDBException {
    if (calls.deferIfUsers(tablets.get(0), failure)) {
      return;
    }
    if (InsertCalls.isUnexplained(failure) && !(blaming && failure.kind() == Kind.UNCLEAR)) {
      investigate(tablets, failure);
    } else {
      split(tablets, failure);
    }
  }

  private void split(List<Tablet> tablets, IoTDBException failure) throws IoTDBException {
    if (tablets.size() == 1) {
      mend(tablets.get(0), failure);
      return;
    }
    for (List<Tablet> part : parts(tablets)) {
      send(part);
    }
  }

  private void investigate(List<Tablet> tablets, IoTDBException failure) throws IoTDBException {
    Collection<List<Tablet>> byArea =
        tablets.stream()
            .collect(Collectors.groupingBy(Tablet::area, LinkedHashMap::new, Collectors.toList()))
            .values();
    if (byArea.size() > 1) {
      for (List<Tablet> some : byArea) {
        send(some);
      }
      return;
    }
    InsertCalls.Verdict verdict = calls.judge(tablets, failure);
    if (verdict == InsertCalls.Verdict.SPLIT) {
      split(tablets, failure);
    } else if (verdict == InsertCalls.Verdict.BLAME) {
      blaming = true;
      split(tablets, failure);
      blaming = false;
      calls.confirmBlame(tablets.get(0), failure);
    }
  }

  /** Returns null if all was stored. */
  private @Nullable IoTDBException attempt(List<Tablet> tablets) throws IoTDBException {
    if (tablets.isEmpty() || tablets.get(0).size() == 0) {
      return null;
    }
    IoTDBException failure = calls.call(tablets);
    if (failure == null) {
      stored.addAll(tablets);
      tablets.forEach(tablet -> storedRows += tablet.size());
    }
    return failure;
  }

  private void mend(Tablet tablet, IoTDBException refusal) throws IoTDBException {
    Tablet fitted = seriesTypes.learn(tablet, refusal.getMessage());
    if (fitted != null) {
      send(List.of(fitted));
      return;
    }

    switch (refusal.kind()) {
      case NO_DATABASE -> refuse(tablet, refusal);
      case PRIVILEGE -> {
        if (tablet.isDense()) {
          refuse(tablet, refusal);
        } else {
          splitRows(tablet, refusal);
        }
      }
      case ALIGNMENT -> realign(tablet);
      case SCHEMA -> splitColumns(tablet, refusal);
      case EXPIRED -> splitExpired(tablet, refusal);
      default -> splitRows(tablet, refusal);
    }
  }

  private void realign(Tablet tablet) throws IoTDBException {
    Tablet other = tablet.withOtherAlignment();
    IoTDBException refusal = attempt(List.of(other));
    if (refusal != null && refusal.kind() == Kind.ALIGNMENT) {
      refuse(other, refusal);
    } else if (refusal != null) {
      recover(List.of(other), refusal);
    }
  }

  private void splitColumns(Tablet tablet, IoTDBException refusal) throws IoTDBException {
    List<Integer> fields = Ints.asList(tablet.fields());
    if (ErrorWording.isIllegalDevice(refusal, tablet.shape.target())) {
      refuse(tablet, refusal);
      return;
    }
    if (fields.size() <= 1) {
      // Another writer may have created the same device at the same moment.
      if (!ErrorWording.alreadyExists(refusal) || attempt(List.of(tablet)) != null) {
        splitDevices(tablet, refusal);
      }
      return;
    }
    int rowsBefore = storedRows;
    int mostRows = 0;
    String previous = "";
    for (List<Integer> some : parts(fields)) {
      storedRows = 0;
      lastRefusal = "";
      send(List.of(tablet.withFields(some)));
      mostRows = Math.max(mostRows, storedRows);
      // The same words about other columns: the fault lies with the device or the table.
      if (mostRows == 0 && !previous.isEmpty() && previous.equals(lastRefusal)) {
        refuse(tablet, refusal);
        break;
      }
      previous = lastRefusal;
    }
    storedRows = rowsBefore + mostRows;
  }

  /** In a table, a refusal may be due to one device's tags. */
  private void splitDevices(Tablet tablet, IoTDBException refusal) throws IoTDBException {
    List<RowOrder.Device> devices = RowOrder.of(tablet);
    if (devices.size() == 1 || ErrorWording.isAboutColumn(refusal)) {
      refuse(tablet, refusal);
      return;
    }
    for (List<RowOrder.Device> some : parts(devices)) {
      send(List.of(tablet.withRows(some.stream().flatMap(it -> it.entries().stream()).toList())));
    }
  }

  /** If the newest row is too old, all are. */
  private void splitExpired(Tablet tablet, IoTDBException refusal) throws IoTDBException {
    if (tablet.size() == 1) {
      refuse(tablet, refusal);
      return;
    }
    Tablet.Entry newest = Collections.max(tablet.entries(), RowOrder.BY_TIME);
    IoTDBException again = calls.call(List.of(tablet.withRows(List.of(newest))));
    if (again != null && again.kind() == Kind.EXPIRED) {
      refuse(tablet, refusal);
    } else {
      splitRows(tablet, refusal);
    }
  }

  private void splitRows(Tablet tablet, IoTDBException refusal) throws IoTDBException {
    if (tablet.size() == 1) {
      refuse(tablet, refusal);
      return;
    }
    for (List<Tablet.Entry> some : parts(tablet.entries())) {
      send(List.of(tablet.withRows(some)));
    }
  }

  private void refuse(Tablet tablet, IoTDBException refusal) {
    lastRefusal = refusal.getMessage();
    String reason =
        "IoTDB refused " + tablet.shape + ": " + Text.printable(refusal.getMessage(), MAX_ANSWER);
    tablet.refuse(() -> reason);
  }

  /** A record repeats its names, and they can outweigh the values. */
  private static long namesBytes(Tablet tablet) {
    return (long) tablet.shape.namesLength()
        * Math.min(tablet.size(), InsertRequests.RECORDS_UP_TO);
  }

  private static <T> List<List<T>> parts(List<T> whole) {
    return Lists.partition(whole, (whole.size() + PARTS - 1) / PARTS);
  }
}
