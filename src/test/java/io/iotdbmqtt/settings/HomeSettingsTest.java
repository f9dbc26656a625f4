package io.iotdbmqtt.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HomeSettingsTest {
  @TempDir Path home;

  @Test
  void eachSourceWinsOverTheNext() throws IOException {
    Files.createDirectories(home.resolve("iotdb/etc"));
    Files.writeString(
        home.resolve("iotdb/etc/iotdb-system.properties"),
        """
        enable_mqtt_service=false
        dn_data_dirs=C:\\data
        mqtt_host=iotdb
        mqtt_port=1
        mqtt_handler_pool_size=1
        mqtt_payload_formatter=line
        """);
    save("mqtt_host=file\nmqtt_port=2\nmqtt_handler_pool_size=2");
    Map<String, String> environment =
        Map.of(
            "IOTDB_HOME", home.resolve("iotdb").toString(),
            "IOTDB_CONF", "etc",
            "MQTT_HOST", "environment",
            "mqtt_port", "3");

    Settings settings = new HomeSettings(home, Map.of("mqtt_host", "set"), environment).settings();

    assertThat(settings.get(MqttSettings.HOST)).isEqualTo("set");
    assertThat(settings.get(MqttSettings.PORT)).isEqualTo(3);
    assertThat(settings.get(MqttSettings.HANDLER_POOL_SIZE)).isEqualTo(2);
    assertThat(settings.get(FormatSettings.FORMATTER)).isEqualTo("line");
    assertThat(settings.get(MqttSettings.ENABLED)).isTrue();
  }

  @Test
  void theFileOfOlderReleasesCountsWhereTheNewerOneIsMissing() throws IOException {
    Path conf = Files.createDirectories(home.resolve("iotdb/conf"));
    Map<String, String> environment = Map.of("IOTDB_HOME", conf.getParent().toString());
    Files.writeString(
        conf.resolve("iotdb-common.properties"), "enable_mqtt_service=true\nmqtt_port=1884");
    HomeSettings old = new HomeSettings(home, Map.of(), environment);
    assertThat(old.settings().get(MqttSettings.PORT)).isEqualTo(1884);
    assertThat(old.enablesBuiltInServiceOn(1884)).isTrue();
    assertThat(old.enablesBuiltInServiceOn(1883)).isFalse();

    Files.writeString(conf.resolve("iotdb-system.properties"), "mqtt_port=1885");
    HomeSettings upgraded = new HomeSettings(home, Map.of(), environment);
    assertThat(upgraded.settings().get(MqttSettings.PORT)).isEqualTo(1885);
    assertThat(upgraded.enablesBuiltInServiceOn(1885)).isFalse();
  }

  @Test
  void aWindowsPathIsNotReadAsTabsAndLineEnds() throws IOException {
    save("iotdb_tls_ca=C:\\temp\\root.pem");
    assertThatThrownBy(this::read).hasMessageContaining("line 1: write a Windows path with /");
    save("iotdb_tls_ca=C:\\\\temp\\\\root.pem");
    assertThat(read().settings().get(IoTDBSettings.TLS_CA)).isEqualTo("C:\\temp\\root.pem");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
  void aFileReadsTheSameHoweverItIsSaved(String charset) throws IOException {
    String text = "\ufeffMQTT_Port = 1884 \u00a0\r\n\r\n  iotdb_password: pässwört\t\r\n";
    Files.write(home.resolve("application.properties"), text.getBytes(Charset.forName(charset)));

    assertThat(read().settings().get(MqttSettings.PORT)).isEqualTo(1884);
    assertThat(read().settings().get(IoTDBSettings.PASSWORD)).isEqualTo("pässwört");
  }

  @Test
  void aLegacyCodePageIsNamedAndNotGuessed() throws IOException {
    Files.writeString(
        home.resolve("application.properties"), "\niotdb_password=é", StandardCharsets.ISO_8859_1);

    assertThatThrownBy(this::read).hasMessageContaining("line 2").hasMessageContaining("UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mqtt_port=70000 | mqtt_port",
        "mqtt_port=1883 # usual | mqtt_port",
        "enable_mqtt_service=yes | enable_mqtt_service",
        "time_zone=Mars/Olympus | time_zone",
        "journal_max_size=1,5GB | journal_max_size",
        "iotdb_nodes=tcp://host:6667 | iotdb_nodes",
        "dead_letters_when_full=panic | stop-acknowledging",
        "iotdb_password=a\\b | backslash"
      })
  void aBadValueIsRefusedWithItsCause(String line, String named) throws IOException {
    save(line);

    assertThatThrownBy(this::read).isInstanceOf(SetupException.class).hasMessageContaining(named);
  }

  @Test
  void aKeyThatNothingUsesGetsTheNearestKnownOne() throws IOException {
    save("mqtt_prot=1\nbridge_url=tcp://x");
    HomeSettings settings = read();
    settings.lookUp("bridge_url");

    assertThat(settings.warnings()).singleElement().asString().contains("mqtt_prot", "mqtt_port");
  }

  private HomeSettings read() {
    return new HomeSettings(home, Map.of(), Map.of());
  }

  private void save(String text) throws IOException {
    Files.writeString(home.resolve("application.properties"), text);
  }
}
