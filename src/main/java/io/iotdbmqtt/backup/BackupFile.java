package io.iotdbmqtt.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static org.apiguardian.api.API.Status.INTERNAL;

import com.google.common.io.ByteStreams;
import com.google.gson.Gson;
import com.google.gson.JsonObject;
import io.iotdbmqtt.store.StoreFiles;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.apiguardian.api.API;

/** Reads a backup. One that is damaged, or too new for this release, is refused with the cause. */
@API(status = INTERNAL)
public final class BackupFile implements AutoCloseable {
  private static final long MAX_MANIFEST_BYTES = 16 << 20;

  /** Without RocksDB's CURRENT, it would start an empty store. */
  private static final List<String> REQUIRED = List.of("data/format-version", "data/store/CURRENT");

  private final Path path;
  private final ZipFile zip;
  private final BackupManifest manifest;

  public BackupFile(Path path) throws IOException {
    this.path = path;
    if (!Files.isRegularFile(path)) {
      throw new SetupException("There is no file " + path + ", or this user cannot reach it.");
    }
    try {
      zip = new ZipFile(path.toFile());
    } catch (ZipException | EOFException e) {
      throw new SetupException(
          path + " is not a backup, or it is damaged or cut off: " + Text.cause(e), e);
    }
    try {
      manifest = readManifest();
    } catch (IOException | RuntimeException e) {
      zip.close();
      throw e;
    }
  }

  static boolean isBackup(Path path) throws IOException {
    if (!Files.isRegularFile(path)) {
      return false;
    }
    try (ZipFile zip = new ZipFile(path.toFile())) {
      return zip.getEntry(BackupManifest.ENTRY) != null;
    } catch (ZipException | EOFException notAZipFile) {
      return false;
    }
  }

  /** When it was made, in ISO 8601. */
  public String created() {
    return manifest.created();
  }

  BackupManifest manifest() {
    return manifest;
  }

  long unpackedBytes() {
    return manifest.entries().stream().mapToLong(name -> entry(name).getSize()).sum();
  }

  /** Reads every file, and compares it with its checksum. */
  public void verify() throws IOException {
    for (String name : manifest.entries()) {
      copy(entry(name), OutputStream.nullOutputStream());
    }
  }

  /** As {@link #verify}, and writes the files into a folder. */
  void unpack(Path folder) throws IOException {
    for (String name : manifest.entries()) {
      Path file = folder.resolve(name);
      Files.createDirectories(Objects.requireNonNull(file.getParent()));
      try (OutputStream out = Files.newOutputStream(file, CREATE_NEW)) {
        copy(entry(name), out);
      }
      Fsync.file(file);
    }
  }

  private BackupManifest readManifest() throws IOException {
    ZipEntry entry = zip.getEntry(BackupManifest.ENTRY);
    if (entry == null || entry.getSize() > MAX_MANIFEST_BYTES) {
      throw new SetupException(path + " is not a backup of iotdb-mqtt, or it is damaged.");
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    copy(entry, bytes);
    BackupManifest read;
    try {
      JsonObject json = new Gson().fromJson(bytes.toString(UTF_8), JsonObject.class);
      // First, because a newer manifest may have other fields.
      refuseNewer("backup", json.get("backupFormat").getAsInt(), BackupManifest.BACKUP_FORMAT);
      read = new Gson().fromJson(json, BackupManifest.class);
    } catch (SetupException e) {
      throw e;
    } catch (RuntimeException e) {
      throw damaged("its list of files cannot be read");
    }
    refuseNewer("data", read.dataFormat(), StoreFiles.newestFormat());
    if (!read.store().containsAll(REQUIRED)) {
      throw damaged("it holds no whole store");
    }
    for (String name : read.entries()) {
      if (!liesInsideAHome(name)) {
        throw damaged("it names a file outside the home, " + Text.printable(name));
      }
    }
    return read;
  }

  private void refuseNewer(String kind, int version, int newest) {
    if (version > newest) {
      throw new SetupException(
          "%s has %s format %s, and this release reads up to %s. Use a newer iotdb-mqtt."
              .formatted(path, kind, version, newest));
    }
  }

  private static boolean liesInsideAHome(String name) {
    try {
      Path file = Path.of(name);
      return !name.isEmpty()
          && file.getRoot() == null
          && file.normalize().equals(file)
          && !file.startsWith("..");
    } catch (InvalidPathException e) {
      throw new SetupException(
          "This system cannot have a file named " + Text.printable(name) + ".", e);
    }
  }

  private ZipEntry entry(String name) {
    ZipEntry entry = zip.getEntry(name);
    if (entry == null) {
      throw damaged(Text.printable(name) + " is missing");
    }
    return entry;
  }

  /** {@link ZipFile} does not compare checksums itself. */
  private void copy(ZipEntry entry, OutputStream out) throws IOException {
    String name = Text.printable(entry.getName());
    try (CheckedInputStream in = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
      long size = ByteStreams.limit(in, Math.max(0, entry.getSize())).transferTo(out);
      if (size != entry.getSize()
          || in.read() >= 0
          || in.getChecksum().getValue() != entry.getCrc()) {
        throw damaged(name + " fails its checksum");
      }
    } catch (ZipException | EOFException e) {
      throw damaged(name + " cannot be unpacked");
    }
  }

  private SetupException damaged(String how) {
    return new SetupException("The backup " + path + " is damaged: " + how + ".");
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
