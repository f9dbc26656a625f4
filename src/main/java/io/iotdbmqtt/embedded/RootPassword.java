package io.iotdbmqtt.embedded;

import io.iotdbmqtt.iotdb.Connection;
import io.iotdbmqtt.iotdb.IoTDBException;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.settings.EmbeddedSettings;
import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps root's well-known password off the network, and replaces it with the one that is set. */
final class RootPassword {
  private static final Logger LOG = LoggerFactory.getLogger(RootPassword.class);
  private static final String ROOT = "root";
  private static final String DEFAULT = "root";

  private final Settings settings;

  RootPassword(Settings settings) {
    this.settings = settings;
  }

  /** A new IoTDB has the default, so the answer is known without starting it. */
  void checkBeforeStart(Path iotdbHome) {
    if (!Files.exists(iotdbHome.resolve("data")) && wanted().isEmpty()) {
      refuseIfOnNetwork();
    }
  }

  void applyAndCheck() {
    Settings asDefaultRoot =
        settings
            .with(IoTDBSettings.NODES, "127.0.0.1:" + settings.get(EmbeddedSettings.PORT))
            .with(IoTDBSettings.USER, ROOT)
            .with(IoTDBSettings.PASSWORD, DEFAULT);
    try (Connection connection = Connection.toAny(asDefaultRoot, Model.TREE)) {
      Optional<String> wanted = wanted();
      if (wanted.isPresent()) {
        change(connection, wanted.get());
      } else {
        refuseIfOnNetwork();
      }
    } catch (IoTDBException e) {
      if (e.kind() != IoTDBException.Kind.LOGIN) {
        throw new SetupException("Cannot use the embedded IoTDB. " + e.getMessage() + ".", e);
      }
    }
  }

  private static void change(Connection connection, String password) throws IoTDBException {
    try {
      connection.execute("ALTER USER root SET PASSWORD '" + password.replace("'", "''") + "'");
      LOG.info("The password of root in the embedded IoTDB is now that of iotdb_password.");
    } catch (IoTDBException e) {
      if (e.kind() == IoTDBException.Kind.CONNECTION) {
        throw e;
      }
      // IoTDB's own words may quote the password.
      throw new SetupException(
          "IoTDB does not take iotdb_password for root. It needs 4 to 32 letters, digits or any of"
              + " !@#$%^&*()_+-=");
    }
  }

  private Optional<String> wanted() {
    return Optional.of(settings.get(IoTDBSettings.PASSWORD))
        .filter(password -> !password.equals(DEFAULT))
        .filter(password -> settings.get(IoTDBSettings.USER).equals(ROOT));
  }

  private void refuseIfOnNetwork() {
    String host = settings.get(MqttSettings.HOST);
    InetSocketAddress address = new InetSocketAddress(host, 0);
    if (settings.get(MqttSettings.ENABLED)
        && !address.isUnresolved()
        && !address.getAddress().isLoopbackAddress()) {
      throw new SetupException(
          ("mqtt_host=%s would let anyone log in as root, whose password is still the default."
                  + " Set iotdb_password in application.properties, or IOTDB_PASSWORD=your_secret in the"
                  + " environment. It then becomes root's password.")
              .formatted(host));
    }
  }
}
