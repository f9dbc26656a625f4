package io.iotdbmqtt.embedded;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.net.InetAddress;
import org.apiguardian.api.API;

/**
 * The main class of the child JVM. It is copied there alone, so it uses the JDK and nothing else,
 * and has no nested class.
 */
@API(status = API.Status.INTERNAL)
public final class IoTDBMain {
  private static final long EXIT_TIMEOUT_MILLIS = 20_000;

  private IoTDBMain() {}

  public static void main(String[] args) throws ReflectiveOperationException {
    Thread watcher = new Thread(IoTDBMain::endWithParent, "parent-watcher");
    watcher.setDaemon(true);
    watcher.start();
    bindLoopbackOnly();
    // Ctrl-C reaches the whole process group, and the parent needs IoTDB until it has drained.
    ignoreSignal("INT");
    if (File.separatorChar == '/') {
      ignoreSignal("HUP");
    }
    start("org.apache.iotdb.confignode.service.ConfigNode");
    start("org.apache.iotdb.db.service.DataNode");
  }

  private static void start(String node) throws ReflectiveOperationException {
    Class.forName(node)
        .getMethod("main", String[].class)
        .invoke(null, (Object) new String[] {"-s"});
  }

  /** IoTDB binds every interface whatever it is told, so "every interface" is made loopback. */
  private static void bindLoopbackOnly() throws ReflectiveOperationException {
    Field implField = InetAddress.class.getDeclaredField("impl");
    implField.setAccessible(true);
    Object impl = implField.get(null);
    Field anyAddress = impl.getClass().getDeclaredField("anyLocalAddress");
    anyAddress.setAccessible(true);
    anyAddress.set(impl, InetAddress.getLoopbackAddress());
  }

  private static void ignoreSignal(String name) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              handler.getField("SIG_IGN").get(null));
    } catch (ReflectiveOperationException e) {
      System.err.println("Signal " + name + " will stop IoTDB: " + e);
    }
  }

  /** Standard input ends when the parent closes it, or dies in any way. */
  private static void endWithParent() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      System.err.println("The parent is gone: " + e);
    }
    new Thread(() -> System.exit(0), "exit").start();
    try {
      Thread.sleep(EXIT_TIMEOUT_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Runtime.getRuntime().halt(1);
  }
}
