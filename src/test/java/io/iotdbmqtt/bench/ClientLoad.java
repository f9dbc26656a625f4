package io.iotdbmqtt.bench;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.apache.iotdb.session.Session;
import org.apache.tsfile.enums.TSDataType;
import org.apache.tsfile.write.record.Tablet;
import org.apache.tsfile.write.schema.IMeasurementSchema;
import org.apache.tsfile.write.schema.MeasurementSchema;

/** The ceiling: IoTDB's own client with no MQTT, two connections, 50 devices of 400 rows a call. */
final class ClientLoad {
  private static final int DEVICES = 50;
  private static final int ROWS = 400;
  private static long nextFreeTime = 1_700_000_000_000L;

  private final Rig rig;
  private final long firstTime = nextFreeTime;

  ClientLoad(Rig rig) {
    this.rig = rig;
  }

  Load.Sent flood(Duration time) throws Exception {
    long end = System.nanoTime() + time.toNanos();
    ExecutorService threads = Executors.newFixedThreadPool(2);
    try {
      List<Callable<Long>> halves = List.of(() -> write(0, end), () -> write(DEVICES, end));
      long rows = 0;
      for (Future<Long> half : threads.invokeAll(halves)) {
        rows += half.get() * DEVICES;
        nextFreeTime = Math.max(nextFreeTime, firstTime + half.get());
      }
      return new Load.Sent(
          new Payloads(Payloads.Format.JSON, "client", 1),
          rows,
          2 * DEVICES,
          firstTime,
          0,
          firstTime);
    } finally {
      threads.shutdown();
    }
  }

  private long write(int firstDevice, long end) throws Exception {
    Map<String, Tablet> tablets = new HashMap<>();
    for (int device = firstDevice; device < firstDevice + DEVICES; device++) {
      Tablet tablet = filled("root.bench.client.d" + device);
      tablets.put(tablet.getDeviceId(), tablet);
    }
    try (Session session = new Session("127.0.0.1", rig.iotdb.port())) {
      session.open();
      long rows = 0;
      for (; System.nanoTime() < end; rows += ROWS) {
        for (Tablet tablet : tablets.values()) {
          for (int row = 0; row < ROWS; row++) {
            tablet.getTimestamps()[row] = firstTime + rows + row;
          }
        }
        session.insertTablets(tablets, true);
      }
      return rows;
    }
  }

  private static Tablet filled(String device) {
    List<IMeasurementSchema> schema =
        IntStream.range(0, 10)
            .<IMeasurementSchema>mapToObj(i -> new MeasurementSchema("s" + i, TSDataType.DOUBLE))
            .toList();
    Tablet tablet = new Tablet(device, schema, ROWS);
    Random random = new Random(1);
    for (int row = 0; row < ROWS; row++) {
      tablet.addTimestamp(row, row);
      for (int field = 0; field < 10; field++) {
        tablet.addValue(row, field, random.nextInt(1_000_000) / 1000.0);
      }
    }
    return tablet;
  }
}
