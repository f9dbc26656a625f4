package io.iotdbmqtt.api;

import static org.assertj.core.api.Assertions.assertThat;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Code that was written against the last release still compiles and links. */
class ReleaseCompatibilityTest {
  @TempDir private Path folder;

  @Test
  void everyPublicAndProtectedMemberOfTheReleaseIsStillThere() {
    assertThat(breaks(ReleaseSignatures.LIBRARY, ReleaseSignatures.APP, jarOf("."))).isEmpty();
  }

  @Test
  void theComparisonFindsARemovedClass() {
    assertThat(breaks(ReleaseSignatures.LIBRARY, ReleaseSignatures.APP, jarOf("org")))
        .contains("io.iotdbmqtt.rows.Rows: CLASS_REMOVED", "io.iotdbmqtt.cli.Main: CLASS_REMOVED");
  }

  private Path jarOf(String classes) {
    Path jar = folder.resolve("current.jar");
    ToolProvider.findFirst("jar")
        .orElseThrow()
        .run(System.out, System.err, "cf0", jar.toString(), "-C", "target/classes", classes);
    return jar;
  }

  private static List<String> breaks(Path library, Path app, Path current) {
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setNoAnnotations(true);
    List<JApiClass> types =
        new JarArchiveComparator(options)
            .compare(List.of(archive(library), archive(app)), List.of(archive(current)));
    List<String> breaks = new ArrayList<>();
    for (JApiClass type : types) {
      if (type.getOldClass().filter(old -> isVisible(old.getModifiers())).isPresent()) {
        String name = type.getFullyQualifiedName();
        note(name, type, breaks);
        note(name + " superclass", type.getSuperclass(), breaks);
        type.getInterfaces().forEach(i -> note(name + " " + i.getFullyQualifiedName(), i, breaks));
        type.getFields().forEach(field -> note(name + "." + field.getName(), field, breaks));
        type.getMethods().forEach(method -> note(name + "." + method.getName(), method, breaks));
        type.getConstructors().stream()
            .filter(
                made ->
                    made.getOldConstructor()
                        .filter(old -> isVisible(old.getModifiers()))
                        .isPresent())
            .forEach(made -> note(name + " constructor", made, breaks));
        if (type.getNewClass()
            .filter(now -> !Modifier.isAbstract(now.getModifiers()))
            .isPresent()) {
          // A concrete class that compiles has no abstract method, whatever japicmp says.
          breaks.remove(name + ": METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE");
        }
      }
    }
    return breaks;
  }

  private static void note(String what, JApiCompatibility member, List<String> breaks) {
    for (JApiCompatibilityChange change : member.getCompatibilityChanges()) {
      if (!change.isBinaryCompatible() || !change.isSourceCompatible()) {
        breaks.add(what + ": " + change.getType());
      }
    }
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static JApiCmpArchive archive(Path jar) {
    return new JApiCmpArchive(jar.toFile(), "");
  }
}
