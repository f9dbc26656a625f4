package io.iotdbmqtt.cli;

import io.iotdbmqtt.backup.BackupFile;
import io.iotdbmqtt.backup.Restore;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "restore", description = "Puts a backup into a home whose server is not running.")
final class RestoreCommand implements Callable<Integer> {
  @Mixin private final HomeOptions options = new HomeOptions();
  @Spec private @Nullable CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "A file that 'backup' wrote.")
  private @Nullable Path file;

  @Option(
      names = "--replace",
      description = "Allows a home that has a store. That store is moved aside, not deleted.")
  private boolean replace;

  @Option(names = "--check", description = "Only checks that the backup is whole.")
  private boolean check;

  @Override
  public Integer call() throws InterruptedException {
    PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
    try (BackupFile backup = new BackupFile(Objects.requireNonNull(file))) {
      String name = "backup of " + Text.printable(backup.created());
      if (check) {
        backup.verify();
        out.println("The " + name + " is whole, and this release can restore it.");
        return 0;
      }
      Path home = options.directory().toAbsolutePath().normalize();
      Optional<Path> replaced = restore(backup, home);
      out.println("Restored the " + name + " into " + Text.printable(home.toString()) + ".");
      replaced.ifPresent(
          folder -> out.println("What it replaced is in " + Text.printable(folder + ".")));
      return 0;
    } catch (IOException e) {
      throw new SetupException("Cannot restore " + file + ": " + e, e);
    }
  }

  private Optional<Path> restore(BackupFile backup, Path home)
      throws IOException, InterruptedException {
    Path data = home.resolve("data");
    FolderOwner.refuseRootIfAnotherOwns(Files.exists(data) ? data : home);
    try (StoreOpeningLock lock = StoreOpeningLock.acquire(data)) {
      return Restore.run(backup, home, replace);
    }
  }
}
