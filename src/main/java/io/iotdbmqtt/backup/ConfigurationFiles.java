package io.iotdbmqtt.backup;

import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Finds the files that users put into a home: settings, routes and jars. */
final class ConfigurationFiles {
  private ConfigurationFiles() {}

  /** The files that take effect by where they lie. The examples come with the program. */
  static List<Path> in(Path home) throws IOException {
    List<Path> files = new ArrayList<>();
    for (String name : List.of("application.properties", "routes", "ext")) {
      if (Files.exists(home.resolve(name))) {
        files.addAll(under(home.resolve(name), Set.of(home.resolve("routes/examples"))));
      }
    }
    return files;
  }

  /** Follows links, and leaves out hidden files and folders, such as {@code .git}. */
  static List<Path> under(Path root, Set<Path> except) throws IOException {
    List<Path> files = new ArrayList<>();
    Files.walkFileTree(
        root,
        Set.of(FileVisitOption.FOLLOW_LINKS),
        Integer.MAX_VALUE,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
            return isHidden(folder) || except.contains(folder)
                ? FileVisitResult.SKIP_SUBTREE
                : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (attributes.isRegularFile() && !isHidden(file)) {
              files.add(file);
            }
            return FileVisitResult.CONTINUE;
          }
        });
    return files;
  }

  private static boolean isHidden(Path path) {
    return path.getFileName().toString().startsWith(".");
  }
}
