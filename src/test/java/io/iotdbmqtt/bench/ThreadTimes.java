package io.iotdbmqtt.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The CPU time that each thread of a process has used so far, as Linux reports it. */
record ThreadTimes(Map<Long, Used> byId) {
  private record Used(String name, long nanos) {}

  static ThreadTimes of(long pid) throws IOException {
    Map<Long, Used> byId = new HashMap<>();
    try (Stream<Path> tasks = Files.list(Path.of("/proc", String.valueOf(pid), "task"))) {
      for (Path task : tasks.toList()) {
        try {
          String name = Files.readString(task.resolve("comm")).strip().replace("iotdb-mqtt-", "");
          long nanos = Long.parseLong(Files.readString(task.resolve("schedstat")).split(" ")[0]);
          byId.put(Long.valueOf(task.getFileName().toString()), new Used(name, nanos));
        } catch (IOException ended) {
          continue;
        }
      }
    }
    return new ThreadTimes(byId);
  }

  /** The busiest threads since then, in microseconds a row. Linux cuts their names short. */
  String since(ThreadTimes earlier, long rows) {
    List<Used> used = new ArrayList<>();
    byId.forEach(
        (id, now) -> {
          Used before = earlier.byId.get(id);
          used.add(new Used(now.name, now.nanos - (before == null ? 0 : before.nanos)));
        });
    return used.stream()
        .sorted(Comparator.comparingLong(Used::nanos).reversed())
        .limit(9)
        .map(it -> Benchmark.format("%s %.2f", it.name, it.nanos / 1000.0 / rows))
        .collect(Collectors.joining(", "));
  }
}
