package io.iotdbmqtt.cli;

import io.iotdbmqtt.backup.Backup;
import io.iotdbmqtt.console.api.ApiClient;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.store.Snapshot;
import io.iotdbmqtt.store.Store;
import io.iotdbmqtt.store.StoreFiles;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "backup",
    description = {
      "Writes the store, settings and routes into one file. The server may be running.",
      "The file holds passwords. It does not hold IoTDB's own data."
    })
final class BackupCommand implements Callable<Integer> {
  @Mixin private final HomeOptions options = new HomeOptions();
  @Spec private @Nullable CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "A new file, or an earlier backup to replace.")
  private @Nullable Path file;

  @Override
  public Integer call() throws InterruptedException {
    HomeSettings home = options.read();
    Path target = Objects.requireNonNull(file);
    Path data = home.settings().dataDirectory();
    try {
      Backup backup = new Backup(home, target);
      try (Snapshot snapshot = Snapshot.open(data, takeSnapshot(data))) {
        // Ctrl-C runs no finally block.
        Runtime.getRuntime().addShutdownHook(new Thread(() -> IOUtils.closeQuietly(snapshot)));
        backup.write(snapshot);
      }
      report(backup, target);
      return 0;
    } catch (IOException e) {
      throw new SetupException("The backup failed, and " + target + " is unchanged: " + e, e);
    }
  }

  /** Not by {@link HomeAccess}, which opens a stopped home's store and so raises its format. */
  private static Snapshot.Taken takeSnapshot(Path data) throws IOException, InterruptedException {
    Optional<ApiClient> server = ApiClient.find(data);
    if (server.isPresent()) {
      try {
        return server.get().post("backup/snapshot", Map.of(), Snapshot.Taken.class);
      } catch (SetupException e) {
        throw new SetupException(
            "The server took no snapshot. If it is an older release, stop it first. It says: "
                + e.getMessage());
      }
    }
    if (!StoreOpeningLock.hasStore(data)) {
      throw new SetupException("There is nothing to back up: " + data + " holds no store.");
    }
    FolderOwner.refuseRootIfAnotherOwns(data.resolve("store"));
    try (StoreOpeningLock lock = StoreOpeningLock.acquire(data);
        StoreFiles files = new StoreFiles(data)) {
      return Snapshot.take(files);
    } catch (Store.InUseException e) {
      throw new SetupException(
          ("A server has %s open, but does not answer on its http_port. If it is starting, try"
                  + " again. In Karaf or a Camel application, set http_port, or stop it first.")
              .formatted(data));
    }
  }

  private void report(Backup backup, Path target) throws IOException {
    PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
    out.println(
        "Wrote " + Text.printable(target.toString()) + ", " + Files.size(target) + " bytes.");
    out.println("It holds:");
    out.println("  the store: backlog, redo log, dead letters, sessions and retained messages");
    out.println("  the users' passwords and their key, so keep the file private");
    backup.configuration().forEach(name -> out.println("  " + Text.printable(name)));
    out.println("It does not hold:");
    out.println("  IoTDB's own data, not even that of the embedded IoTDB");
    out.println("  settings from --set or from the environment");
    for (Path outside : backup.outsideTheHome()) {
      out.println("  " + Text.printable(outside.toString()) + ", which lies outside the home");
    }
  }
}
