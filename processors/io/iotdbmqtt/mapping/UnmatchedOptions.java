package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.PayloadWarning;
import io.iotdbmqtt.format.RowCollector;
import java.util.ArrayList;
import java.util.List;

/**
 * Warns of the pointers and names in a mapping's options that have matched nothing so far, as
 * misspelt ones do. The warning is withdrawn when a later message matches, and once all have
 * matched, nothing is checked any more. Any thread may call it after the mapping is compiled.
 */
final class UnmatchedOptions {
  private final List<Expectation> expectations = new ArrayList<>();
  private final boolean warns;
  private volatile boolean open;

  /** One pointer or name. */
  static final class Expectation {
    private final PayloadWarning warning;
    private final boolean isCondition;
    private volatile boolean met;
    private volatile boolean warned;

    private Expectation(PayloadWarning warning, boolean isCondition) {
      this.warning = warning;
      this.isCondition = isCondition;
    }

    void meet() {
      if (!met) {
        met = true;
      }
    }
  }

  UnmatchedOptions(MappingOptions options) {
    warns = options.isWarnUnmatched();
  }

  Expectation expect(OptionText option, String written) {
    Expectation expectation =
        new Expectation(
            new PayloadWarning(
                option.name() + " " + written,
                "The mapping option " + option.name() + " matches nothing in a message.",
                "Check its spelling. If only some messages have it, state warnUnmatched: false.",
                "%s in the option %s matches nothing in the message."
                    .formatted(Names.cite(written), option.name())),
            option.name().equals(RecordFilter.OPTION));
    if (warns) {
      expectations.add(expectation);
      open = true;
    }
    return expectation;
  }

  /** Whether anything is still to be matched. */
  boolean isOpen() {
    return open;
  }

  /**
   * After a message that had records.
   *
   * @param anyFlattened whether a record came far enough for all options to be applied
   */
  void report(RowCollector rows, boolean anyFlattened) {
    if (!open) {
      return;
    }
    boolean allMet = true;
    for (Expectation expectation : expectations) {
      if (!expectation.met) {
        allMet = false;
        if (anyFlattened || expectation.isCondition) {
          expectation.warned = true;
          rows.warn(expectation.warning);
        }
      } else if (expectation.warned) {
        expectation.warned = false;
        rows.withdraw(expectation.warning.key());
      }
    }
    open = !allMet;
  }
}
