package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v5;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.store.Changes;
import io.iotdbmqtt.store.Store;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class StoredFormatTest extends BrokerFixture {
  @Test
  void sessionsAndRetainedMessagesOfDataFormat1OpenWhole() throws IOException {
    try (Store store = new Store(home.resolve("data"));
        InputStream dump = getClass().getResourceAsStream("format-1.csv")) {
      Changes changes = new Changes();
      for (String line : new String(dump.readAllBytes(), UTF_8).lines().skip(1).toList()) {
        String[] fields = line.split(",", -1);
        changes.put(
            store.table(fields[0]),
            HexFormat.of().parseHex(fields[1]),
            HexFormat.of().parseHex(fields[2]));
      }
      store.write(changes);
    }

    RawClient subscriber =
        attempt(v5("subscriber").as("ann").persistent()).expect("CONNACK 00 present");
    assertThat(subscriber.drain())
        .containsExactly(
            "PUBREL #1",
            "PUBLISH #2 q2 dup t/b=in flight SUBSCRIPTION_IDENTIFIER=9",
            "PUBLISH #3 q1 t/c=queued CONTENT_TYPE=text/plain SUBSCRIPTION_IDENTIFIER=9");
    connect(v5("new"))
        .listen("t/#", 0)
        .expect("PUBLISH q0 retain t/c=queued CONTENT_TYPE=text/plain");

    // That format has no digest of the content, so the DUP flag decides.
    RawClient publisher = attempt(v5("publisher").persistent()).expect("CONNACK 00 present");
    publisher
        .repeat(1, "t/a", "released")
        .publish(2, 2, "t/b", "new")
        .expect("PUBREC #1", "PUBREC #2");
    assertThat(subscriber.drain())
        .containsExactly("PUBLISH #4 q2 t/b=new SUBSCRIPTION_IDENTIFIER=9");
  }
}
