package io.iotdbmqtt.cli;

import io.iotdbmqtt.support.SetupException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps root from leaving files in a home that the server's own user could then not open. */
final class FolderOwner {
  private FolderOwner() {}

  static void refuseRootIfAnotherOwns(Path folder) throws IOException {
    if ("root".equals(System.getProperty("user.name"))
        && folder.getFileSystem().supportedFileAttributeViews().contains("posix")
        && Files.exists(folder)) {
      String owner = Files.getOwner(folder).getName();
      if (!owner.equals("root")) {
        throw new SetupException(
            "No server answers, and %s belongs to %s. Run this as that user."
                .formatted(folder, owner));
      }
    }
  }
}
