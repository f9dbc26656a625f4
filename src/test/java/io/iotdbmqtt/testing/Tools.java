package io.iotdbmqtt.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** Programs that some tests need. A missing one skips the test, but fails it in CI. */
public final class Tools {
  private Tools() {}

  public static String require(String name) {
    Optional<Path> found =
        Stream.of(
                (System.getenv("PATH") + File.pathSeparator + "/usr/sbin")
                    .split(File.pathSeparator))
            .map(folder -> Path.of(folder, name))
            .filter(Files::isExecutable)
            .findFirst();
    skipUnless(found.isPresent(), name + " is not installed");
    return found.get().toString();
  }

  public static void skipUnless(boolean possible, String obstacle) {
    if (!possible && System.getenv("CI") != null) {
      throw new AssertionError(obstacle);
    }
    assumeTrue(possible, "Skipped, because " + obstacle);
  }
}
