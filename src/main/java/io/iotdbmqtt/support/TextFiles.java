package io.iotdbmqtt.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apiguardian.api.API;

/** Reads settings, routes and other text files as editors save them. */
@API(status = API.Status.INTERNAL)
public final class TextFiles {
  private TextFiles() {}

  /** The file's text with Unix line ends, or a {@link SetupException} that names the cause. */
  public static String read(Path file) {
    try {
      return Encodings.decode(Files.readAllBytes(file), UTF_8)
          .replace("\r\n", "\n")
          .replace('\r', '\n');
    } catch (Encodings.UndecodableException e) {
      throw new SetupException(file + ": " + e.getMessage() + ". Save the file as UTF-8.", e);
    } catch (IOException e) {
      throw new SetupException("Cannot read " + file + ": " + Text.cause(e), e);
    }
  }
}
