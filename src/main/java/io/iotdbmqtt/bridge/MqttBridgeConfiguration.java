package io.iotdbmqtt.bridge;

import org.apache.camel.spi.Metadata;
import org.apache.camel.spi.UriParam;
import org.apache.camel.spi.UriParams;
import org.apache.camel.support.jsse.SSLContextParameters;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The options of an {@code mqtt-bridge:} endpoint. Empty text counts as not set. */
@API(status = API.Status.STABLE)
@UriParams
public class MqttBridgeConfiguration {
  @UriParam(
      description =
          "The other broker: tcp://host:port, ssl://host:port, ws://host:port/path or"
              + " wss://host:port/path.")
  @Metadata(required = true)
  private String brokerUrl = "";

  @UriParam(
      enums = "auto,5,3.1.1",
      defaultValue = "auto",
      description =
          "The version of MQTT. With auto it is 5, or 3.1.1 if the broker does not speak 5.")
  private String mqttVersion = "auto";

  @UriParam(description = "By default, one that is made once for the home and the route's id.")
  private String clientId = "";

  @UriParam(label = "security", secret = true, description = "The user at the other broker.")
  private String userName = "";

  @UriParam(label = "security", secret = true, description = "The password of that user.")
  private String password = "";

  @UriParam(
      label = "security",
      description = "The authorities to trust, as PEM. By default, those that Java trusts.")
  private String caFile = "";

  @UriParam(label = "security", description = "Our certificate for mutual TLS, as PEM.")
  private String certificateFile = "";

  @UriParam(
      label = "security",
      description = "Its key, as PKCS #8 in PEM. By default, it is in the certificate's file.")
  private String keyFile = "";

  @UriParam(
      label = "security",
      secret = true,
      description = "The keys and trust for TLS, in place of the PEM files.")
  private @Nullable SSLContextParameters sslContextParameters;

  @UriParam(
      label = "security",
      defaultValue = "true",
      description = "Whether the broker's certificate must name the host of brokerUrl.")
  private boolean verifyHostName = true;

  @UriParam(
      label = "advanced",
      defaultValue = "60",
      description =
          "The keep-alive in seconds. A connection that is silent for one and a half times as long"
              + " counts as lost.")
  private int keepAliveInterval = 60;

  @UriParam(
      label = "advanced",
      defaultValue = "-1",
      description =
          "MQTT 5: how many seconds the broker keeps our session while we are away. With -1, for"
              + " ever.")
  private long sessionExpiryInterval = -1;

  @UriParam(
      label = "advanced",
      defaultValue = "65535",
      description = "MQTT 5: how many messages the broker may send ahead of our acknowledgements.")
  private int receiveMaximum = 65_535;

  @UriParam(
      label = "advanced",
      description =
          "Makes the bridge the Sparkplug B primary host of this id, whose STATE it publishes at"
              + " the other broker.")
  private String sparkplugHostId = "";

  public String getBrokerUrl() {
    return brokerUrl;
  }

  public void setBrokerUrl(String brokerUrl) {
    this.brokerUrl = brokerUrl;
  }

  public String getMqttVersion() {
    return mqttVersion;
  }

  public void setMqttVersion(String mqttVersion) {
    this.mqttVersion = mqttVersion;
  }

  public String getClientId() {
    return clientId;
  }

  public void setClientId(String clientId) {
    this.clientId = clientId;
  }

  public String getUserName() {
    return userName;
  }

  public void setUserName(String userName) {
    this.userName = userName;
  }

  public String getPassword() {
    return password;
  }

  public void setPassword(String password) {
    this.password = password;
  }

  public String getCaFile() {
    return caFile;
  }

  public void setCaFile(String caFile) {
    this.caFile = caFile;
  }

  public String getCertificateFile() {
    return certificateFile;
  }

  public void setCertificateFile(String certificateFile) {
    this.certificateFile = certificateFile;
  }

  public String getKeyFile() {
    return keyFile;
  }

  public void setKeyFile(String keyFile) {
    this.keyFile = keyFile;
  }

  public @Nullable SSLContextParameters getSslContextParameters() {
    return sslContextParameters;
  }

  public void setSslContextParameters(@Nullable SSLContextParameters sslContextParameters) {
    this.sslContextParameters = sslContextParameters;
  }

  public boolean isVerifyHostName() {
    return verifyHostName;
  }

  public void setVerifyHostName(boolean verifyHostName) {
    this.verifyHostName = verifyHostName;
  }

  public int getKeepAliveInterval() {
    return keepAliveInterval;
  }

  public void setKeepAliveInterval(int keepAliveInterval) {
    this.keepAliveInterval = keepAliveInterval;
  }

  public long getSessionExpiryInterval() {
    return sessionExpiryInterval;
  }

  public void setSessionExpiryInterval(long sessionExpiryInterval) {
    this.sessionExpiryInterval = sessionExpiryInterval;
  }

  public int getReceiveMaximum() {
    return receiveMaximum;
  }

  public void setReceiveMaximum(int receiveMaximum) {
    this.receiveMaximum = receiveMaximum;
  }

  public String getSparkplugHostId() {
    return sparkplugHostId;
  }

  public void setSparkplugHostId(String sparkplugHostId) {
    this.sparkplugHostId = sparkplugHostId;
  }
}
