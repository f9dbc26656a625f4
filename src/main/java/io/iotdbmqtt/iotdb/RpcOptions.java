package io.iotdbmqtt.iotdb;

import io.iotdbmqtt.settings.IoTDBSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * How to speak to IoTDB. Both must be as the server has them.
 *
 * @param tls null for a connection that is not encrypted
 * @param compression Thrift's compact protocol in place of its binary one
 */
record RpcOptions(@Nullable SSLSocketFactory tls, boolean compression) {
  static final RpcOptions PLAIN = new RpcOptions(null, false);

  static RpcOptions of(Settings settings) {
    boolean tls = settings.get(IoTDBSettings.TLS);
    if (!settings.isSet(IoTDBSettings.TLS) && settings.isSet(IoTDBSettings.TLS_CA)) {
      throw new SetupException(
          "iotdb_tls_ca is set, but iotdb_tls is not, so passwords would cross in clear."
              + " Set iotdb_tls to true or false.");
    }
    return new RpcOptions(
        tls ? TrustedCertificates.socketFactory(settings) : null,
        settings.get(IoTDBSettings.RPC_COMPRESSION));
  }

  RpcOptions withoutTls() {
    return new RpcOptions(null, compression);
  }

  RpcOptions withOtherCompression() {
    return new RpcOptions(tls, !compression);
  }
}
