package io.iotdbmqtt.writer;

import io.iotdbmqtt.rows.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.iotdb.service.rpc.thrift.TSInsertRecordsReq;
import org.apache.iotdb.service.rpc.thrift.TSInsertTabletReq;
import org.apache.iotdb.service.rpc.thrift.TSInsertTabletsReq;

/** Tablets as the requests of IoTDB's three insert calls. */
final class InsertRequests {
  /** Up to this many rows a device, IoTDB takes single rows faster than tablets. */
  static final int RECORDS_UP_TO = 2;

  private InsertRequests() {}

  static boolean suitRecords(List<Tablet> tablets) {
    return tablets.stream().mapToLong(Tablet::size).sum() <= (long) RECORDS_UP_TO * tablets.size();
  }

  static TSInsertRecordsReq records(List<Tablet> tablets) {
    TSInsertRecordsReq request = new TSInsertRecordsReq();
    request.setIsAligned(tablets.get(0).options.aligned());
    for (Tablet tablet : tablets) {
      int[] all = tablet.fields();
      for (Tablet.Entry entry : tablet.entries()) {
        int[] fields = withPoints(entry.row(), all);
        request.addToPrefixPaths(tablet.shape.target());
        request.addToTimestamps(entry.time());
        request.addToMeasurementsList(
            fields == all ? tablet.columns().fields() : names(entry.row(), fields));
        request.addToValuesList(TabletCodec.encodeRecord(entry.row(), fields));
      }
    }
    return request;
  }

  static TSInsertTabletsReq tablets(List<Tablet> tablets) {
    TSInsertTabletsReq request = new TSInsertTabletsReq();
    request.setIsAligned(tablets.get(0).options.aligned());
    for (Tablet tablet : tablets) {
      request.addToPrefixPaths(tablet.shape.target());
      request.addToMeasurementsList(tablet.columns().fields());
      request.addToTypesList(tablet.columns().typeCodes());
      request.addToTimestampsList(tablet.encoded().times());
      request.addToValuesList(tablet.encoded().values());
      request.addToSizeList(tablet.size());
    }
    return request;
  }

  static TSInsertTabletReq table(Tablet tablet) {
    TSInsertTabletReq request =
        new TSInsertTabletReq()
            .setWriteToTable(true)
            .setPrefixPath(tablet.shape.target())
            .setMeasurements(tablet.columns().names())
            .setTypes(tablet.columns().typeCodes())
            .setColumnCategories(tablet.columns().categoryCodes())
            .setSize(tablet.size());
    // The setters would copy the bytes.
    request.timestamps = tablet.encoded().times();
    request.values = tablet.encoded().values();
    return request;
  }

  private static int[] withPoints(Row row, int[] fields) {
    for (int field : fields) {
      if (row.type(field) == null) {
        return Arrays.stream(fields).filter(each -> row.type(each) != null).toArray();
      }
    }
    return fields;
  }

  private static List<String> names(Row row, int[] fields) {
    List<String> names = new ArrayList<>(fields.length);
    for (int field : fields) {
      names.add(row.shape().fields().get(field));
    }
    return names;
  }
}
