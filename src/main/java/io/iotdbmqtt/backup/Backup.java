package io.iotdbmqtt.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import com.google.gson.GsonBuilder;
import io.iotdbmqtt.settings.HomeSettings;
import io.iotdbmqtt.store.Snapshot;
import io.iotdbmqtt.store.StoreFiles;
import io.iotdbmqtt.support.Permissions;
import io.iotdbmqtt.support.SetupException;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apiguardian.api.API;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a backup: a ZIP file that is laid out like a home, with a {@link BackupManifest}. The file
 * gets its name only when it is whole, so a failed backup leaves the last one as it was.
 */
@API(status = INTERNAL)
public final class Backup {
  private static final Logger LOG = LoggerFactory.getLogger(Backup.class);
  private static final int BUFFER_BYTES = 1 << 16;

  private final Path home;
  private final Path file;
  private final Path folder;
  private final SortedMap<String, Path> configuration = new TreeMap<>();
  private final List<Path> outsideTheHome = new ArrayList<>();

  /** Checks the file's place, and lists the home's configuration. */
  public Backup(HomeSettings settings, Path file) throws IOException {
    home = settings.settings().home();
    this.file = file.toAbsolutePath().normalize();
    if (Files.isDirectory(this.file)) {
      throw new SetupException(file + " is a folder. Name a file, such as backup.zip.");
    }
    folder = Objects.requireNonNull(this.file.getParent());
    if (!Files.isDirectory(folder)) {
      throw new SetupException("The folder of " + file + " does not exist.");
    }
    if (Files.exists(this.file) && !BackupFile.isBackup(this.file)) {
      throw new SetupException(file + " exists and is not a backup. Choose another name.");
    }
    List<Path> files = new ArrayList<>(ConfigurationFiles.in(home));
    files.addAll(ReferencedFiles.of(settings, files));
    files.removeIf(this.file::equals);
    for (Path found : files) {
      if (found.startsWith(home)) {
        configuration.put(entryName(home, found), found);
      } else {
        outsideTheHome.add(found);
      }
    }
  }

  /** The names of the settings, routes and jars that the backup holds. */
  public Set<String> configuration() {
    return configuration.keySet();
  }

  /** The files that settings or routes name, and that the backup does not hold. */
  public List<Path> outsideTheHome() {
    return outsideTheHome;
  }

  public void write(Snapshot snapshot) throws IOException {
    SortedMap<String, Path> store = new TreeMap<>();
    for (Path found : ConfigurationFiles.under(snapshot.contents(), Set.of())) {
      store.put("data/" + entryName(snapshot.contents(), found), found);
    }
    BackupManifest manifest =
        new BackupManifest(
            BackupManifest.BACKUP_FORMAT,
            StoreFiles.formatOf(snapshot.contents()),
            Instant.now().truncatedTo(ChronoUnit.SECONDS).toString(),
            List.copyOf(store.keySet()),
            List.copyOf(configuration.keySet()));
    Path draft = Files.createTempFile(folder, file.getFileName() + ".", ".part");
    draft.toFile().deleteOnExit();
    try {
      makePrivate(draft);
      try (ZipOutputStream zip =
          new ZipOutputStream(
              new BufferedOutputStream(Files.newOutputStream(draft), BUFFER_BYTES))) {
        zip.setLevel(Deflater.BEST_SPEED);
        zip.putNextEntry(new ZipEntry(BackupManifest.ENTRY));
        zip.write(new GsonBuilder().setPrettyPrinting().create().toJson(manifest).getBytes(UTF_8));
        add(configuration, zip);
        add(store, zip);
      }
      Fsync.file(draft);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      Fsync.folder(folder);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** A USB stick or a network share may have no permissions, which is no reason to fail. */
  static void makePrivate(Path path) {
    try {
      Permissions.restrictToOwner(path);
    } catch (IOException e) {
      LOG.warn("Other users may be able to read {}, which may hold passwords. ({})", path, e + "");
    }
  }

  private static void add(Map<String, Path> files, ZipOutputStream zip) throws IOException {
    for (Map.Entry<String, Path> entry : files.entrySet()) {
      zip.putNextEntry(new ZipEntry(entry.getKey()));
      Files.copy(entry.getValue(), zip);
    }
  }

  private static String entryName(Path root, Path file) {
    return root.relativize(file).toString().replace(File.separatorChar, '/');
  }
}
