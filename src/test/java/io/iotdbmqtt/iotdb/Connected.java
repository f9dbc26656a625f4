package io.iotdbmqtt.iotdb;

import io.iotdbmqtt.message.Authenticator.Verdict;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.testing.TestIoTDB;
import java.util.HashMap;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.apache.camel.impl.DefaultCamelContext;

/** The package's parts in a Camel context with a fresh home, after their first heartbeat. */
final class Connected implements AutoCloseable {
  final CamelContext context = new DefaultCamelContext();
  final IoTDB iotdb;
  final Logins logins;

  Connected(String nodes, String... keysAndValues) throws InterruptedException {
    Map<String, String> values = new HashMap<>();
    values.put("iotdb_mqtt_home", TestIoTDB.scratch("home").toString());
    values.put("iotdb_nodes", nodes);
    for (int i = 0; i < keysAndValues.length; i += 2) {
      values.put(keysAndValues[i], keysAndValues[i + 1]);
    }
    Settings.of(values).useIn(context);
    context.start();
    iotdb = IoTDB.of(context);
    logins = Logins.of(context);
    iotdb.awaitFirstTry();
  }

  Verdict logIn(String user, String password) {
    return logins.check(user, password).toCompletableFuture().join();
  }

  @Override
  public void close() {
    context.stop();
  }
}
