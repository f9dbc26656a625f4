package io.iotdbmqtt.console.web;

import io.iotdbmqtt.support.SetupException;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;

/** The files of the page, from the class path. */
final class StaticFiles {
  private static final Pattern NAME = Pattern.compile("/[\\w-]+(\\.[a-z]+)+");
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

  private StaticFiles() {}

  /** Throws a {@link Rejection} if the page has no such file. */
  static Response read(String wanted) {
    String path = wanted.equals("/") ? "/index.html" : wanted;
    String type = TYPES.get(path.substring(path.lastIndexOf('.') + 1));
    if (type == null || !NAME.matcher(path).matches()) {
      throw Rejection.notFound();
    }
    try (InputStream in = StaticFiles.class.getResourceAsStream(locate(path))) {
      if (in == null) {
        throw Rejection.notFound();
      }
      return new Response(
          HttpResponseStatus.OK.code(), type + "; charset=utf-8", in.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String locate(String path) throws IOException {
    if (!path.startsWith("/uPlot.")) {
      return "/io/iotdbmqtt/console/page" + path;
    }
    Properties webJar = new Properties();
    try (InputStream in =
        StaticFiles.class.getResourceAsStream(
            "/META-INF/maven/org.webjars.npm/uplot/pom.properties")) {
      if (in == null) {
        throw new SetupException("The plots need org.webjars.npm:uplot on the class path.");
      }
      webJar.load(in);
    }
    return "/META-INF/resources/webjars/uplot/" + webJar.getProperty("version") + "/dist" + path;
  }
}
