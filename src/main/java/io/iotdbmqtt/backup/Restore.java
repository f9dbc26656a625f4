package io.iotdbmqtt.backup;

import static org.apiguardian.api.API.Status.INTERNAL;

import io.iotdbmqtt.store.StoreFiles;
import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.commons.io.FileUtils;
import org.apiguardian.api.API;

/**
 * Puts a backup into a home. The whole backup is unpacked and checked before anything changes, and
 * nothing is deleted: what it replaces moves into a folder that is itself laid out like a home.
 */
@API(status = INTERNAL)
public final class Restore {
  private final BackupFile backup;
  private final Path home;
  private final StoreFiles store;
  private final Path unpacked;
  private final Path aside;

  private Restore(BackupFile backup, Path home, StoreFiles store) {
    this.backup = backup;
    this.home = home;
    this.store = store;
    unpacked = store.directory().resolve("restore-unpacked");
    aside = unusedFolder(store.directory(), "before-restore-" + LocalDate.now());
  }

  /**
   * Returns the folder of what was replaced, if anything was.
   *
   * @param replace whether the home may have a store already
   */
  public static Optional<Path> run(BackupFile backup, Path home, boolean replace)
      throws IOException {
    try (StoreFiles store = new StoreFiles(home.resolve("data"))) {
      if (store.hasStore() && !replace) {
        throw new SetupException(
            home
                + " has a store already, which may hold a backlog and dead letters. Choose another"
                + " --home, or add --replace to move that store aside.");
      }
      return new Restore(backup, home, store).run();
    }
  }

  private Optional<Path> run() throws IOException {
    Backup.makePrivate(store.directory());
    FileUtils.deleteDirectory(unpacked.toFile());
    requireRoom();
    try {
      backup.unpack(unpacked);
      Fsync.folder(unpacked.resolve("data/store"));
      replaceFiles();
    } finally {
      FileUtils.deleteQuietly(unpacked.toFile());
    }
    return Optional.of(aside).filter(Files::exists);
  }

  private void requireRoom() throws IOException {
    long needed = backup.unpackedBytes();
    long free = Files.getFileStore(store.directory()).getUsableSpace();
    if (needed > free) {
      throw new SetupException(
          "The backup needs %s bytes, and the disk of %s has %s free."
              .formatted(needed, store.directory(), free));
    }
  }

  private void replaceFiles() throws IOException {
    Set<Path> configuration = new TreeSet<>();
    ConfigurationFiles.in(home).forEach(file -> configuration.add(home.relativize(file)));
    backup.manifest().configuration().forEach(name -> configuration.add(Path.of(name)));
    try {
      store.beginRestore(aside.resolve("data"));
      Fsync.folder(store.directory());
      for (Path name : configuration) {
        replace(name);
      }
      store.finishRestore(unpacked.resolve("data"));
      Fsync.folder(store.directory());
    } catch (IOException e) {
      throw new SetupException(
          ("The restore stopped halfway (%s). Mend that and run it again with --replace. What it"
                  + " has replaced so far is in %s.")
              .formatted(e, aside),
          e);
    }
  }

  /** A file that is the same stays, so that routes on a read-only mount are no obstacle. */
  private void replace(Path name) throws IOException {
    Path present = home.resolve(name);
    Path wanted = unpacked.resolve(name);
    boolean inBackup = Files.isRegularFile(wanted);
    if (inBackup && Files.isRegularFile(present) && Files.mismatch(present, wanted) < 0) {
      return;
    }
    if (Files.exists(present, LinkOption.NOFOLLOW_LINKS)) {
      move(present, aside.resolve(name));
    }
    if (inBackup) {
      Backup.makePrivate(wanted);
      move(wanted, present);
      // Again, because data/ may be on another disk, and the move then was a copy.
      Fsync.file(present);
    }
  }

  private static void move(Path from, Path to) throws IOException {
    Path folder = Files.createDirectories(Objects.requireNonNull(to.getParent()));
    Files.move(from, to);
    Fsync.folder(folder);
  }

  private static Path unusedFolder(Path parent, String name) {
    Path folder = parent.resolve(name);
    for (int number = 2; Files.exists(folder); number++) {
      folder = parent.resolve(name + "-" + number);
    }
    return folder;
  }
}
