package io.iotdbmqtt.iotdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import io.iotdbmqtt.message.Authenticator.Verdict;
import io.iotdbmqtt.rows.Model;
import io.iotdbmqtt.testing.IoTDBProxy;
import io.iotdbmqtt.testing.TestIoTDB;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Against a server that locks a user out after five failed logins. */
class LockoutIT {
  private final TestIoTDB real = TestIoTDB.shared();
  private final IoTDBProxy proxy = new IoTDBProxy(real).poseAs("2.0.10").lockOutAfterFailures();

  @AfterEach
  void closeProxy() {
    proxy.close();
  }

  @Test
  void wrongPasswordsOfAKnownUserNeverReachIoTDB() throws Exception {
    real.execute("CREATE USER lock_known 'right-one'");
    try (Connected here = new Connected(proxy.node())) {
      assertThat(here.logIn("lock_known", "right-one")).isEqualTo(Verdict.ACCEPTED);
      for (int i = 0; i < 10; i++) {
        assertThat(here.logIn("lock_known", "wrong" + i)).isEqualTo(Verdict.REFUSED);
        assertThat(here.logIn("root", "wrong" + i)).isEqualTo(Verdict.REFUSED);
        assertThat(here.iotdb.isAdministrator("root", "console" + i)).isFalse();
      }
      assertThat(proxy.count(call -> call.mentions("wrong") || call.mentions("console"))).isZero();
      here.logins.open("lock_known", Model.TREE).close();
      here.logins.open(null, Model.TREE).close();

      real.execute("ALTER USER lock_known SET PASSWORD 'next-one'");
      assertThat(here.logIn("lock_known", "next-one")).isEqualTo(Verdict.ACCEPTED);
      assertThat(here.logIn("lock_known", "right-one")).isEqualTo(Verdict.REFUSED);
    }
  }

  @Test
  void aUserWithNoWorkingPasswordFailsAtOnceUntilAClientBringsTheNewOne() throws Exception {
    real.execute("CREATE USER lock_changed 'first-one'");
    try (Connected here = new Connected(proxy.node())) {
      here.logIn("lock_changed", "first-one");
      real.execute("ALTER USER lock_changed SET PASSWORD 'next-one'");
      for (int i = 0; i < 10; i++) {
        IoTDBException failure = failureOf(here, "lock_changed");
        assertThat(failure.concernsOneUser()).isTrue();
        assertThat(failure).hasMessageContaining("wait until a client connects");
        assertThat(here.iotdb.isAdministrator("lock_changed", "first-one")).isFalse();
      }
      assertThat(proxy.failedLogins("lock_changed")).isOne();
      assertThat(here.logins.isWorthTrying("lock_changed")).isFalse();

      assertThat(here.logIn("lock_changed", "next-one")).isEqualTo(Verdict.ACCEPTED);
      assertThat(here.logins.isWorthTrying("lock_changed")).isTrue();
    }
  }

  @Test
  void aLockoutConcernsOneUserAndEndsByItself() throws Exception {
    real.execute("CREATE USER lock_out 'right-one'");
    try (Connected here = new Connected(proxy.node())) {
      here.logIn("lock_out", "right-one");
      IoTDBProxy.Rule lock = proxy.lockOut("lock_out");
      assertThat(failureOf(here, "lock_out").isLockout()).isTrue();
      long asked = proxy.count(call -> call.user().equals("lock_out"));
      assertThat(failureOf(here, "lock_out")).hasMessageContaining("locked out lock_out");
      assertThat(proxy.count(call -> call.user().equals("lock_out"))).isEqualTo(asked);
      assertThat(here.logins.isWorthTrying("lock_out")).isFalse();
      assertThat(here.logins.isWorthTrying(null)).isTrue();
      assertThat(here.logIn("lock_out", "right-one")).isEqualTo(Verdict.ACCEPTED);

      lock.close();
      await().until(() -> here.logins.isWorthTrying("lock_out"));
      here.logins.open("lock_out", Model.TREE).close();
    }
  }

  private static IoTDBException failureOf(Connected here, String user) {
    return catchThrowableOfType(IoTDBException.class, () -> here.logins.open(user, Model.TREE));
  }
}
