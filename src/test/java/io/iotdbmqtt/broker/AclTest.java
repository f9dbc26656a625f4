package io.iotdbmqtt.broker;

import static io.iotdbmqtt.broker.Connect.v3;
import static io.iotdbmqtt.broker.Connect.v5;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AclTest extends BrokerFixture {
  private static final String RULES =
      """
      # For anonymous clients
      topic read public/#

      user ann
      topic #
      topic deny secret/#

      pattern write devices/%c/up
      pattern read  devices/%c/down
      PATTERN users/%u/#
      """;

  private void startWith(String rules) throws IOException {
    Files.writeString(home.resolve("acl"), rules.replace("\n", " \r\n"), UTF_16);
    start("mqtt_acl_file=acl", "mqtt_allow_anonymous=true");
  }

  /** MQTT-3.3.5-2 of 3.1.1 allows an acknowledgement too, but that would promise to keep it. */
  @Test
  void aForbiddenMessageIsNeitherAcknowledgedNorKept() throws IOException {
    startWith(RULES);
    RawClient ann = connect(v3("ann").as("ann")).listen("#", 0);
    RawClient device = connect(v5("d1").as("bob")).retain(0, 0, "devices/d2/up", "x");
    device.publish(1, 1, "devices/d1/down", "x").publish(2, 2, "users/ann/a", "x");
    device
        .expect("PUBACK #1 87", "PUBREC #2 87")
        .deliver("devices/d1/up", "a")
        .deliver("users/bob", "b");
    connect(v3("d2").anonymous()).publish(1, 1, "public/a", "x").expect("closed");
    attempt(v3("d3").as("bob").will("devices/d1/up", "x", false)).expect("CONNACK 05");

    assertThat(ann.drain()).containsExactly("PUBLISH q0 devices/d1/up=a", "PUBLISH q0 users/bob=b");
    assertThat(server().journal.count()).isEqualTo(2);
  }

  /** Section 3.9.3. */
  @Test
  void aFilterThatCouldBringNothingIsRefused() throws IOException {
    startWith(RULES);
    connect(v5("ann").as("ann"))
        .subscribe("secret/+", 0)
        .subscribe("$share/g/secret", 0)
        .expect("SUBACK 80", "SUBACK 80");
    connect(v5("d1").as("bob"))
        .subscribe("devices/d2/#", 0)
        .subscribe("public/a", 0)
        .subscribe("devices/d1/up", 0)
        .expect("SUBACK 87", "SUBACK 87", "SUBACK 87");
    connect(v3("d2").anonymous()).listen("public/a", 1).subscribe("users/#", 0).expect("SUBACK 80");
  }

  @Test
  void aWideFilterBringsOnlyWhatMayBeRead() throws IOException {
    startWith(RULES);
    RawClient ann = connect(v3("ann").as("ann")).retain(0, 0, "devices/d2/down", "x");
    ann.retain(1, 1, "devices/d1/down", "kept").expect("PUBACK #1");
    RawClient device =
        connect(v3("d1").as("bob")).listen("#", 0).expect("PUBLISH q0 retain devices/d1/down=kept");
    device.listen("$share/g/devices/+/down", 0);
    ann.deliver("devices/d2/down", "x").deliver("users/bob/a", "yours");
    assertThat(device.drain()).containsExactly("PUBLISH q0 users/bob/a=yours");
  }

  @Test
  void aClientIdCannotWidenAPattern() throws IOException {
    startWith("pattern devices/%c/#\n");
    for (String id : List.of("+", "#", "d1/up", "%u")) {
      connect(v5(id).as("d1")).subscribe("devices/d1/up", 0).expect("SUBACK 87");
    }
  }

  @Test
  void aStoredSessionFollowsTheRulesOfToday() throws IOException {
    connect(v3("s").persistent()).listen("#", 1).disconnect(0);
    connect(v3("p")).deliver("secret", "queued");
    startWith("user root\ntopic write #\ntopic read open\n");
    connect(v3("p")).deliver("secret", "new").deliver("open", "x");
    assertThat(connect(v3("s").persistent()).drain()).singleElement().asString().endsWith("open=x");
  }

  @Test
  void aLeadingWildcardGrantsNoDollarTopicButDeniesThem() throws IOException {
    startWith(
        """
        pattern %c/#
        user ann
        topic #
        topic +/a
        user bob
        topic $x/#
        user eve
        topic $x/#
        topic deny #
        """);
    RawClient bob =
        connect(v5("b").as("bob")).listen("$x/a", 0).subscribe("+/a", 0).expect("SUBACK 00");

    for (Connect client : List.of(v5("a").as("ann"), v5("$x").as("joe"))) {
      connect(client)
          .publish(1, 1, "$x/a", "x")
          .subscribe("$x/#", 0)
          .expect("PUBACK #1 87", "SUBACK 87");
    }
    connect(v5("e").as("eve"))
        .publish(1, 1, "$x/a", "x")
        .subscribe("$x/#", 0)
        .expect("PUBACK #1 87", "SUBACK 80");
    connect(v5("a").as("ann")).listen("$share/g/t", 0);
    bob.publish(0, 0, "$x/a", "x").expect("PUBLISH q0 $x/a=x");
  }

  @Test
  void messagesInFlightAndAStoredWillFollowTheRulesOfToday() throws IOException {
    RawClient subscriber = connect(v3("s").persistent()).listen("#", 2);
    connect(v3("p"))
        .deliver("secret", "a")
        .publish(1, 2, "secret", "b")
        .expect("PUBREC #1")
        .deliver("open", "c");
    assertThat(subscriber.drain()).hasSize(3);
    connect(v5("d").persistent().will("secret", "gone", false).willDelay(999)).disconnect(4);

    startWith("user root\ntopic open\n");

    assertThat(connect(v3("s").persistent()).drain())
        .containsExactly("PUBREL #2", "PUBLISH #3 q1 dup open=c");
    // A clean start ends the session, which makes its will due.
    connect(v5("d")).expectNothing();
    assertThat(server().journal.count()).isEqualTo(3);
  }

  @Test
  void aChangedFileAppliesToOpenConnectionsAndABadOneIsReported() throws IOException {
    startWith("user root\ntopic a\ntopic write b\n");
    RawClient client = connect(v5("c")).listen("#", 0);

    Files.writeString(home.resolve("acl"), "user root\ntopic raed b\n");
    until(() -> !server().diagnostics.current().isEmpty());
    assertThat(server().diagnostics.current().get(0).detail()).contains("line 2");
    client.publish(0, 0, "b", "x").publish(0, 0, "a", "x").expect("PUBLISH q0 a=x");

    Files.writeString(home.resolve("acl"), "user root\ntopic b\n");
    until(() -> client.publish(1, 1, "a", "x").drain().contains("PUBACK #1 87"));
    client.publish(0, 0, "b", "y").expect("PUBLISH q0 b=y");
    assertThat(server().diagnostics.current()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "topic raed a, no ACL rule",
    "topic read, no ACL rule",
    "user, no ACL rule",
    "pattern deny a/#/b, bad topic filter"
  })
  void aBadLineStopsTheStart(String line, String cause) {
    assertThatThrownBy(() -> startWith("# Rules\n" + line + "\n"))
        .isInstanceOf(SetupException.class)
        .hasMessageContainingAll("acl, line 2", line, cause);
  }
}
