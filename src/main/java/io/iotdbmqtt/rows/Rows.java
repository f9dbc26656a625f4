package io.iotdbmqtt.rows;

import java.util.AbstractList;
import java.util.List;
import java.util.RandomAccess;
import org.apiguardian.api.API;

/** The body that a formatter leaves: the rows of one message, all of one model. Maybe none. */
@API(status = API.Status.STABLE)
public final class Rows extends AbstractList<Row> implements RandomAccess {
  private final Model model;
  private final List<Row> rows;

  /** Takes the list over. */
  public Rows(Model model, List<Row> rows) {
    this.model = model;
    this.rows = rows;
  }

  public Model model() {
    return model;
  }

  @Override
  public Row get(int index) {
    return rows.get(index);
  }

  @Override
  public int size() {
    return rows.size();
  }
}
