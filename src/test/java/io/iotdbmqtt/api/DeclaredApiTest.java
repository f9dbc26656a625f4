package io.iotdbmqtt.api;

import static io.iotdbmqtt.api.GeneratedSection.row;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.mapping;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.apiguardian.api.API.Status;
import org.junit.jupiter.api.Test;

/** Every public type says whether it is for users, and the manual lists those that are. */
class DeclaredApiTest {
  private static final List<JavaClass> PUBLIC_TYPES =
      new ClassFileImporter()
          .importPath("target/classes").stream()
              .filter(type -> isPublic(type) && source(type).isPresent())
              .sorted(Comparator.comparing(JavaClass::getName))
              .toList();

  @Test
  void everyPublicTypeHasAStatus() {
    assertThat(PUBLIC_TYPES).isNotEmpty();
    assertThat(PUBLIC_TYPES.stream().filter(type -> status(type).isEmpty()).map(JavaClass::getName))
        .as("public types without @API")
        .isEmpty();
    assertThat(PUBLIC_TYPES.stream().flatMap(type -> status(type).stream()))
        .isSubsetOf(Status.STABLE, Status.DEPRECATED, Status.INTERNAL);
  }

  @Test
  void theCompilerWarnsOfEveryDeprecatedType() {
    assertThat(
            withStatus(Status.DEPRECATED)
                .filter(type -> type.isAnnotatedWith(API.class))
                .filter(type -> !type.isAnnotatedWith(Deprecated.class))
                .map(JavaClass::getName))
        .as("deprecated types without @Deprecated")
        .isEmpty();
  }

  @Test
  void everyPackageDescribesItself() {
    assertThat(PUBLIC_TYPES.stream().map(type -> source(type).orElseThrow().getParent()).distinct())
        .allSatisfy(
            folder -> assertThat(folder.resolve("package-info.java")).content().contains("/**"));
  }

  @Test
  void theManualListsTheTypesForUsers() throws IOException {
    GeneratedSection.check(
        "api.md",
        getClass(),
        section("Stable types", Status.STABLE) + section("Deprecated types", Status.DEPRECATED));
  }

  private static String section(String title, Status status) {
    StringBuilder text = new StringBuilder("\n## " + title + "\n\n");
    text.append(row("Package", "Types")).append("|---|---|\n");
    withStatus(status)
        .collect(
            groupingBy(
                JavaClass::getPackageName,
                TreeMap::new,
                mapping(type -> "`" + nameInPackage(type) + "`", joining(", "))))
        .forEach((name, types) -> text.append(row("`" + name + "`", types)));
    return text.toString();
  }

  private static Stream<JavaClass> withStatus(Status status) {
    return PUBLIC_TYPES.stream().filter(type -> status(type).equals(Optional.of(status)));
  }

  /** A nested type with no annotation has the status of the type around it. */
  private static Optional<Status> status(JavaClass type) {
    return type.tryGetAnnotationOfType(API.class)
        .map(API::status)
        .or(() -> type.getEnclosingClass().flatMap(DeclaredApiTest::status));
  }

  private static boolean isPublic(JavaClass type) {
    return type.getModifiers().contains(JavaModifier.PUBLIC)
        && type.getEnclosingClass().map(DeclaredApiTest::isPublic).orElse(true);
  }

  /** Empty for the classes that Camel generates. */
  private static Optional<Path> source(JavaClass type) {
    String file = type.getName().replaceFirst("\\$.*", "").replace('.', '/') + ".java";
    return Stream.of(Path.of("src/main/java", file), Path.of("processors", file))
        .filter(Files::exists)
        .findFirst();
  }

  private static String nameInPackage(JavaClass type) {
    return type.getName().substring(type.getPackageName().length() + 1).replace('$', '.');
  }
}
