package io.iotdbmqtt.deadletter;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Chooses the dead letters that make room. A flood can change its topic or its client id with every
 * message, so the letters are narrowed down by each {@link Fingerprint.Trait} in turn, wherever one
 * value of it has a tenth of all bytes. Among those left, the largest senders are chosen.
 */
final class NoisiestGroup implements Predicate<Fingerprint> {
  private static final double STANDS_OUT = 0.1;

  private final long allBytes;
  private List<Fingerprint> members;
  private Predicate<Fingerprint> test = any -> true;

  /**
   * Finds the group.
   *
   * @param sample of all letters, not empty
   * @param wanted the share of all bytes that must go
   */
  NoisiestGroup(List<Fingerprint> sample, double wanted) {
    members = sample;
    allBytes = bytesOf(sample);
    for (Fingerprint.Trait trait : Fingerprint.Trait.values()) {
      List<Fingerprint> largest = largestFirst(letter -> letter.hash(trait)).get(0);
      if (bytesOf(largest) >= allBytes * STANDS_OUT) {
        int hash = largest.get(0).hash(trait);
        narrow(letter -> letter.hash(trait) == hash);
      }
    }
    narrowToSenders(wanted * allBytes);
  }

  /** Those with a single letter count as one sender: they are a flood under ever new names. */
  private void narrowToSenders(double wantedBytes) {
    List<List<Fingerprint>> repeated = new ArrayList<>(largestFirst(Fingerprint::sender));
    repeated.removeIf(letters -> letters.size() == 1);
    long repeatedBytes = repeated.stream().mapToLong(NoisiestGroup::bytesOf).sum();
    boolean singlesLead = bytesOf(members) - repeatedBytes > repeatedBytes;
    Set<Long> senders = new HashSet<>();
    long bytes = 0;
    for (List<Fingerprint> letters : repeated) {
      if (singlesLead || bytes <= 2 * wantedBytes) {
        senders.add(letters.get(0).sender());
        bytes += bytesOf(letters);
      }
    }
    narrow(letter -> senders.contains(letter.sender()) != singlesLead);
  }

  private void narrow(Predicate<Fingerprint> condition) {
    test = test.and(condition);
    members = members.stream().filter(condition).toList();
  }

  private List<List<Fingerprint>> largestFirst(Function<Fingerprint, Object> key) {
    return members.stream()
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .sorted(Comparator.comparingLong(NoisiestGroup::bytesOf).reversed())
        .toList();
  }

  private static long bytesOf(List<Fingerprint> letters) {
    return letters.stream().mapToLong(Fingerprint::size).sum();
  }

  /** The group's share of all bytes. */
  double share() {
    return (double) bytesOf(members) / allBytes;
  }

  @Override
  public boolean test(Fingerprint letter) {
    return test.test(letter);
  }
}
