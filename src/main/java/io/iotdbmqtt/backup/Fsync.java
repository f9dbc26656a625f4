package io.iotdbmqtt.backup;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts a finished backup or restore on the disk before the command says that it is done. */
final class Fsync {
  private static final Logger LOG = LoggerFactory.getLogger(Fsync.class);

  private Fsync() {}

  static void file(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file, WRITE)) {
      channel.force(true);
    }
  }

  /** Syncs the names in a folder, where the system can: Windows and some network shares cannot. */
  static void folder(Path folder) {
    try (FileChannel channel = FileChannel.open(folder, READ)) {
      channel.force(true);
    } catch (IOException e) {
      LOG.debug("Cannot sync the folder {}", folder, e);
    }
  }
}
