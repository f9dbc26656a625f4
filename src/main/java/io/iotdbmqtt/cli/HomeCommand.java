package io.iotdbmqtt.cli;

import io.iotdbmqtt.console.api.ApiClient;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A command that works on a home whether its server runs or not. {@link HomeAccess} calls one of
 * the methods, and each returns the exit code.
 */
interface HomeCommand {
  int running(ApiClient server) throws IOException;

  int stopped(StoppedHome home) throws IOException;

  /** The home has no store yet. */
  int neverRun(Path home) throws IOException;
}
