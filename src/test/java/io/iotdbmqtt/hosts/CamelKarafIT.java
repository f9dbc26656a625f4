package io.iotdbmqtt.hosts;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.iotdbmqtt.testing.Ports;
import io.iotdbmqtt.testing.TestIoTDB;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/**
 * Our components in the routes of another bundle. camel-karaf's real OSGi core finds them. Its
 * feature camel-core is a stand-in, in which each of Camel's jars is a bundle.
 */
@EnabledOnOs(OS.LINUX)
@Tag("slow")
class CamelKarafIT {
  private static final String CAMEL_VERSION = "4.10.9";

  /** Loaded first, so it needs the format bean before any of our components exists. */
  private static final String TIMER =
      """
      - from:
          uri: timer:once?repeatCount=1
          steps:
            - setBody:
                constant: '{"device":"root.hosts.camel_karaf","measurements":["timer"],"values":[1]}'
            - process: {ref: format-json}
            - to: iotdb-tree:default
      """;

  @Test
  void routesOfAnotherBundleUseOurComponents() throws Exception {
    try (Karaf karaf = new Karaf()) {
      HostedHome home = new HostedHome("camel_karaf", karaf.base.resolve("iotdb-mqtt"));
      Path plant = Files.createDirectory(karaf.base.resolve("plant"));
      Files.writeString(plant.resolve("plant.properties"), home.properties());
      Files.copy(Path.of("src/main/resources/routes.yaml"), plant.resolve("routes.yaml"));
      home.writeRoutes(plant);
      Files.writeString(plant.resolve("timer.yaml"), TIMER);
      karaf.set(
          "org.apache.karaf.features.cfg",
          "featuresRepositories=" + camelFeature(plant).toUri() + "," + bootRepositories(karaf));
      karaf.start();

      Path kar = karaf.deploy(Built.componentsKar());
      karaf.awaitLog("io.iotdbmqtt.components/", 1);
      karaf.awaitLog("Done.", 2);
      assertThat(Ports.isFree(home.mqttPort)).as("before a route asks for it").isTrue();
      Path routes = karaf.deploy(routesBundle(plant));
      karaf.awaitLog("Started bundle: " + routes.toFile().toURI(), 1);
      home.check(karaf::log);
      assertThat(TestIoTDB.shared().countPoints("root.hosts.camel_karaf", "timer")).isOne();

      Files.delete(routes);
      karaf.awaitLog("shutdown in", 1);
      assertThat(Ports.isFree(home.mqttPort)).isTrue();
      assertThat(Ports.isFree(home.httpPort)).isTrue();
      Files.delete(kar);
      karaf.awaitNoThreadOfOurs();
      assertThat(HostedHome.errorsIn(karaf.log())).isEmpty();
    }
  }

  private static String bootRepositories(Karaf karaf) throws IOException {
    Properties settings = new Properties();
    try (InputStream in =
        Files.newInputStream(karaf.base.resolve("etc/org.apache.karaf.features.cfg"))) {
      settings.load(in);
    }
    return settings.getProperty("featuresRepositories");
  }

  private static Path camelFeature(Path folder) throws IOException {
    Path jars = Built.maven(Path.of("src/test/hosts/camel-karaf"), "validate").resolve("jars");
    StringBuilder bundles = new StringBuilder();
    for (String name : Built.names(jars)) {
      if (!name.startsWith("camel-core-osgi")) {
        makeBundle(jars.resolve(name));
      }
      bundles.append("<bundle>").append(jars.resolve(name).toUri()).append("</bundle>");
    }
    return Files.writeString(
        folder.resolve("features.xml"),
        """
        <features xmlns="http://karaf.apache.org/xmlns/features/v1.6.0" name="camel">
          <feature name="camel-core" version="%s" start-level="50">%s</feature>
        </features>
        """
            .formatted(CAMEL_VERSION, bundles));
  }

  private static void makeBundle(Path jar) throws IOException {
    String packages;
    try (JarFile file = new JarFile(jar.toFile())) {
      packages =
          file.stream()
              .map(JarEntry::getName)
              .filter(name -> name.matches("(org|jakarta)/.*\\.class"))
              .map(name -> name.substring(0, name.lastIndexOf('/')).replace('/', '.'))
              .distinct()
              .collect(joining(";"));
    }
    String name = jar.getFileName().toString().replaceFirst("-\\d.*", "");
    Manifest manifest = manifest(name, "Export-Package", packages + ";version=" + CAMEL_VERSION);
    try (FileSystem zip = FileSystems.newFileSystem(jar);
        OutputStream out = Files.newOutputStream(zip.getPath(JarFile.MANIFEST_NAME))) {
      manifest.write(out);
    }
  }

  private static Path routesBundle(Path folder) throws IOException {
    Path jar = folder.resolve("plant.jar");
    String activator = RoutesActivator.class.getName();
    String entry = activator.replace('.', '/') + ".class";
    try (JarOutputStream out =
        new JarOutputStream(
            Files.newOutputStream(jar), manifest("plant", "Bundle-Activator", activator))) {
      out.putNextEntry(new JarEntry(entry));
      Files.copy(Path.of("target/test-classes", entry), out);
    }
    return jar;
  }

  /** camel-karaf looks for components only in bundles that import Camel's API by name. */
  private static Manifest manifest(String name, String header, String value) {
    Manifest manifest = new Manifest();
    Attributes headers = manifest.getMainAttributes();
    headers.putValue("Manifest-Version", "1.0");
    headers.putValue("Bundle-ManifestVersion", "2");
    headers.putValue("Bundle-SymbolicName", name);
    headers.putValue("Bundle-Version", CAMEL_VERSION);
    headers.putValue("Import-Package", "org.apache.camel,org.apache.camel.spi");
    headers.putValue("DynamicImport-Package", "*");
    headers.putValue(header, value);
    return manifest;
  }
}
