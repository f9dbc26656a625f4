package io.iotdbmqtt.mapping;

import io.iotdbmqtt.format.Names;
import io.iotdbmqtt.format.Numbers;
import io.iotdbmqtt.format.Time;
import io.iotdbmqtt.format.TimeReader;
import io.iotdbmqtt.mapping.decode.PayloadValue;
import io.iotdbmqtt.message.RefusedException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The option {@code interval}: the time between the records of a list, such as a waveform's. */
final class SampleInterval {
  private static final TimeReader SECONDS = new TimeReader(ZoneOffset.UTC, TimeUnit.SECONDS);
  private static final int NANO_DIGITS = 9;

  private final Function<RecordContext, BigDecimal> step;

  private SampleInterval(Function<RecordContext, BigDecimal> step) {
    this.step = step;
  }

  /** Null if the route does not state it. */
  static @Nullable SampleInterval of(
      MappingOptions options, ReferenceParser references, ValueConverter converter) {
    OptionText option = new OptionText("interval", options.getInterval());
    String text = option.stripped();
    if (!option.isSet()) {
      return null;
    }
    BigDecimal constant = ValueConverter.exactNumber(text);
    if (constant != null && constant.signum() != 0) {
      return new SampleInterval(record -> constant);
    }
    if (Numbers.isDecimal(text) || NumberSpellings.mayBeNumber(text) && !text.startsWith("../")) {
      throw option.bad(
          "it must be a field, or a number like 0.25 that is not 0; timeUnit is its unit");
    }
    Reference field = references.parse(option, text);
    return new SampleInterval(record -> read(field, record, converter));
  }

  private static BigDecimal read(Reference field, RecordContext record, ValueConverter converter) {
    PayloadValue value = field.find(record);
    if (value == null || value.type() == PayloadValue.Type.NULL) {
      throw new RefusedException("interval: the message has no " + field.written());
    }
    BigDecimal step = ValueConverter.exactNumber(converter.withDecimalPoint(value));
    if (step == null) {
      throw new RefusedException("interval: " + Names.cite(value.text()) + " is not a number");
    }
    return step;
  }

  /** Each time is worked out from the start, so that rounding does not add up. */
  Time timeOf(RecordContext record, Time start, TimeUnit unit, TimeUnit precision) {
    BigDecimal offset = step.apply(record).multiply(BigDecimal.valueOf(record.position()));
    BigDecimal time =
        seconds(BigDecimal.valueOf(start.value()), start.unitIn(precision))
            .add(seconds(offset, unit));
    return SECONDS.of(time.setScale(NANO_DIGITS, RoundingMode.HALF_EVEN));
  }

  private static BigDecimal seconds(BigDecimal amount, TimeUnit unit) {
    return amount.multiply(BigDecimal.valueOf(unit.toNanos(1), NANO_DIGITS));
  }
}
