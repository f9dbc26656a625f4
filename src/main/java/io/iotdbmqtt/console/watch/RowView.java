package io.iotdbmqtt.console.watch;

import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.rows.Row;
import io.iotdbmqtt.rows.Shape;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.commons.lang3.StringUtils;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A row as the page shows it. It is a copy of bounded size, so it keeps no payload alive.
 *
 * @param database null in the tree model
 * @param morePoints how many points are left out
 */
@API(status = API.Status.INTERNAL)
public record RowView(
    @Nullable String database,
    String target,
    long millis,
    Map<String, @Nullable String> tags,
    Map<String, @Nullable String> attributes,
    List<Point> points,
    int morePoints) {

  private static final int MAX_TEXT = 200;
  private static final int MAX_TARGET = 1000;
  private static final int MAX_LABELS = 32;

  /** The value is text, because a browser would round a large INT64. */
  @API(status = API.Status.INTERNAL)
  public record Point(String name, String type, String value) {}

  /** The first rows, as far as they fit into about so many points and labels. */
  public static List<RowView> of(List<Row> rows, TimeUnit precision, int maxCells) {
    List<RowView> views = new ArrayList<>();
    int left = maxCells;
    for (int at = 0; at < rows.size() && left > 0; at++) {
      RowView view = of(rows.get(at), precision, left);
      views.add(view);
      left -= 1 + view.points.size() + view.tags.size() + view.attributes.size();
    }
    return views;
  }

  private static RowView of(Row row, TimeUnit precision, int maxPoints) {
    Shape shape = row.shape();
    List<Point> points = new ArrayList<>();
    int more = 0;
    for (int field = 0; field < shape.fields().size(); field++) {
      TSDataType type = row.type(field);
      if (type != null && points.size() == maxPoints) {
        more++;
      } else if (type != null) {
        String value =
            type == TSDataType.BLOB ? row.blobAt(field).length + " bytes" : row.textAt(field);
        points.add(new Point(brief(shape.fields().get(field)), type.name(), brief(value)));
      }
    }
    return new RowView(
        shape.model() == Model.TREE ? null : shape.database(),
        StringUtils.abbreviate(shape.target(), MAX_TARGET),
        precision.toMillis(row.timeIn(precision)),
        labels(row, shape.tags(), 0),
        labels(row, shape.attributes(), shape.tags().size()),
        points,
        more);
  }

  private static Map<String, @Nullable String> labels(Row row, List<String> names, int first) {
    Map<String, @Nullable String> labels = new LinkedHashMap<>();
    for (int at = 0; at < Math.min(names.size(), MAX_LABELS); at++) {
      String value = row.label(first + at);
      labels.put(brief(names.get(at)), value == null ? null : brief(value));
    }
    return labels;
  }

  static String brief(String text) {
    return StringUtils.abbreviate(text, MAX_TEXT);
  }
}
