package io.iotdbmqtt.console.watch;

import com.google.common.collect.EvictingQueue;
import com.google.common.collect.Lists;
import io.iotdbmqtt.console.api.Excerpt;
import io.iotdbmqtt.deadletter.DeadLetter;
import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.deadletter.Selection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Groups dead letters whose reasons differ only in the data that they cite. There may be a million,
 * so it reads a bounded number: the newest, and then the oldest.
 */
@API(status = API.Status.INTERNAL)
public final class Causes {
  private static final int MAX_LETTERS = 5000;
  private static final long MAX_BYTES = 32L << 20;
  private static final int MAX_GROUPS = 50;
  private static final int EXAMPLES = 3;
  private static final int COMPARED_LENGTH = 400;
  private static final int MAX_REASON = 1000;

  /** While letters pour in, grouping takes at most one part in so many of a core. */
  private static final int REST_FACTOR = 100;

  private static final Duration MAX_REST = Duration.ofSeconds(10);
  private static final Pattern CITED =
      Pattern.compile(
          "(?<!missing )\\B'[^']*'?|\"[^\"]*\"?|`[^`]*`?|\\broot\\.\\S+|(?<=topic )\\S.*|\\d+");

  private final DeadLetters letters;
  private DeadLetters.@Nullable Stats groupedAt;
  private Summary summary = new Summary(0, 0, List.of());
  private long restsUntil = System.nanoTime();

  /** The groups, largest first, which hold {@code grouped} of the {@code total} letters. */
  @API(status = API.Status.INTERNAL)
  public record Summary(long total, long grouped, List<Group> groups) {}

  /** The key stays the same while letters come and go. The examples are newest first. */
  @API(status = API.Status.INTERNAL)
  public record Group(String key, List<Long> ids, List<Example> examples) {}

  /** One letter, cut to a bounded size. */
  @API(status = API.Status.INTERNAL)
  public record Example(
      long id, long millis, String topic, String clientId, String reason, Excerpt payload) {}

  public Causes(DeadLetters letters) {
    this.letters = letters;
  }

  public synchronized Summary summary() {
    DeadLetters.Stats stats = letters.stats();
    DeadLetters.Stats before = groupedAt;
    long start = System.nanoTime();
    boolean due = before == null || removed(stats) != removed(before) || start - restsUntil >= 0;
    if (due && !stats.equals(before)) {
      summary = group(stats);
      groupedAt = stats;
      long end = System.nanoTime();
      restsUntil = end + Math.min(MAX_REST.toNanos(), (end - start) * REST_FACTOR);
    }
    return summary;
  }

  /** By a replay or a purge, whose effect is shown at once. */
  private static long removed(DeadLetters.Stats stats) {
    return stats.added() - stats.count() - stats.dropped();
  }

  private Summary group(DeadLetters.Stats stats) {
    long meanBytes = Math.max(1, stats.bytes() / Math.max(1, stats.count()));
    long room = Math.max(1, Math.min(MAX_LETTERS, MAX_BYTES / meanBytes));
    long newestAfter = stats.count() <= room ? 0 : stats.added() - room;
    Grouping grouping = new Grouping();
    grouping.read(newestAfter, stats.added());
    grouping.read(0, newestAfter);
    List<Group> groups =
        grouping.byKey.entrySet().stream()
            .map(entry -> entry.getValue().toGroup(entry.getKey()))
            .sorted(
                Comparator.<Group>comparingInt(group -> -group.ids.size())
                    .thenComparing(Group::key))
            .toList();
    return new Summary(
        stats.count(), groups.stream().mapToLong(group -> group.ids.size()).sum(), groups);
  }

  static String keyOf(String reason) {
    String first = StringUtils.left(reason, COMPARED_LENGTH);
    return StringUtils.substringBefore(CITED.matcher(first).replaceAll("_"), "; ");
  }

  private final class Grouping {
    final Map<String, Members> byKey = new HashMap<>();
    private int count;
    private long bytes;

    void read(long afterId, long lastId) {
      for (long id = afterId; id < lastId && hasRoom(); ) {
        List<DeadLetter> page = letters.page(Selection.ALL, id);
        for (DeadLetter letter : page) {
          if (letter.id() <= lastId && hasRoom()) {
            add(letter);
          }
        }
        id = page.isEmpty() ? lastId : page.get(page.size() - 1).id();
      }
    }

    private boolean hasRoom() {
      return count < MAX_LETTERS && bytes < MAX_BYTES;
    }

    private void add(DeadLetter letter) {
      count++;
      bytes += letter.message().payload().length;
      String key = keyOf(letter.reason());
      if (byKey.size() < MAX_GROUPS || byKey.containsKey(key)) {
        byKey.computeIfAbsent(key, unused -> new Members()).add(letter);
      }
    }
  }

  private static final class Members {
    private final List<Long> ids = new ArrayList<>();
    private final Queue<Example> examples = EvictingQueue.create(EXAMPLES);
    private long newestId;

    void add(DeadLetter letter) {
      ids.add(letter.id());
      if (letter.id() > newestId) {
        newestId = letter.id();
        examples.add(
            new Example(
                letter.id(),
                letter.message().receivedAt().toEpochMilli(),
                RowView.brief(letter.message().topic()),
                RowView.brief(letter.message().clientId()),
                StringUtils.abbreviate(letter.reason(), MAX_REASON),
                Excerpt.of(letter.message().payload())));
      }
    }

    Group toGroup(String key) {
      return new Group(key, ids, Lists.reverse(List.copyOf(examples)));
    }
  }
}
