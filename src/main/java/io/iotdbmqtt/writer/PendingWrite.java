package io.iotdbmqtt.writer;

import io.iotdbmqtt.message.Delivery;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.tsfile.enums.TSDataType;
import org.jspecify.annotations.Nullable;

/** The rows of one message, and what IoTDB refused of them. */
class PendingWrite {
  private static final int MAX_REASONS = 10;
  private static final int ROW_OVERHEAD = 80;

  final List<Row> rows;
  final WriteOptions options;
  final long bytes;
  private boolean ended;
  private @Nullable Set<String> reasons;
  private int unlisted;

  PendingWrite(List<Row> rows, WriteOptions options) {
    this.rows = rows;
    this.options = options;
    long sum = 0;
    for (int i = 0; i < rows.size(); i++) {
      sum += weightOf(rows, i) - ROW_OVERHEAD;
    }
    bytes = sum;
  }

  /** About what the rows take in memory. */
  final long weight() {
    return bytes + (long) ROW_OVERHEAD * rows.size();
  }

  /** With the row's names, unless the row before has the same. */
  static long weightOf(List<Row> rows, int index) {
    Row row = rows.get(index);
    boolean sameNames = index == 0 || rows.get(index - 1).shape() == row.shape();
    return ROW_OVERHEAD + sizeOf(row) + (sameNames ? 0 : row.shape().namesLength());
  }

  /** Null for rows that come from no journalled message. */
  @Nullable Delivery delivery() {
    return null;
  }

  /** Whether an exchange waits for it, of which there can be only a few thousand. */
  boolean holdsExchange() {
    return false;
  }

  /** Whether the journal keeps its message until it has ended. */
  boolean isInJournal() {
    return false;
  }

  /** About what the row takes in a call, counting a byte for a letter. */
  static long sizeOf(Row row) {
    Shape shape = row.shape();
    int fields = shape.fields().size();
    long size = Long.BYTES * (1L + fields);
    for (int field = 0; field < fields; field++) {
      TSDataType type = row.type(field);
      if (type == TSDataType.TEXT || type == TSDataType.STRING) {
        size += row.textAt(field).length();
      } else if (type == TSDataType.BLOB) {
        size += row.blobAt(field).length;
      }
    }
    for (int label = shape.tags().size() + shape.attributes().size() - 1; label >= 0; label--) {
      String value = row.label(label);
      size += Integer.BYTES + (value == null ? 0 : value.length());
    }
    return size;
  }

  final synchronized void refuse(Supplier<String> reason) {
    if (reasons == null) {
      reasons = new LinkedHashSet<>();
    }
    if (reasons.size() < MAX_REASONS) {
      reasons.add(reason.get());
    } else {
      unlisted++;
    }
  }

  /** Before each attempt, since IoTDB may answer otherwise this time. */
  final void forgetRefusals() {
    reasons = null;
    unlisted = 0;
  }

  final @Nullable String refusal() {
    if (reasons == null) {
      return null;
    }
    return String.join("; ", reasons) + (unlisted == 0 ? "" : "; and " + unlisted + " more");
  }

  /** Only the first call counts. */
  final void end(boolean safe) {
    if (claimEnd()) {
      ended(safe);
    }
  }

  private synchronized boolean claimEnd() {
    boolean first = !ended;
    ended = true;
    return first;
  }

  /**
   * Tells whoever waits for the write. It must not block.
   *
   * @param safe true if each row is safe or refused, false if the writer stopped first
   */
  void ended(boolean safe) {}
}
