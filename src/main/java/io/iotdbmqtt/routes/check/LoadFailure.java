package io.iotdbmqtt.routes.check;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import io.iotdbmqtt.format.beans.Formatters;
import io.iotdbmqtt.routes.file.Placeholders;
import io.iotdbmqtt.routes.file.RouteFile;
import io.iotdbmqtt.routes.file.RouteFileEntry;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.ExpressionIllegalSyntaxException;
import org.apache.camel.NoSuchBeanException;
import org.apache.camel.PropertyBindingException;
import org.apache.camel.util.URISupport;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/**
 * Turns one of Camel's failures into a cause and a line. Camel mostly names only the route, so the
 * line is that of the word which the failure is about.
 */
@API(status = API.Status.INTERNAL)
public final class LoadFailure {
  private static final String FORMAT = "format-";
  private static final String NEEDS_JAR = " If it is Camel's, put its jars in ext/ and restart.";

  /** Camel's words, with the culprit as their group, and ours. */
  private static final List<Rewording> WORDINGS =
      List.of(
          new Rewording(
              "Property with key \\[(.+?)] not found",
              "The placeholder {{%s}} has no value. Set it in application.properties and restart."),
          new Rewording("Unknown parameters=\\[\\{([^=]+)=", "The endpoint has no option '%s'."),
          new Rewording(
              "No (?:endpoint|component) (?:could be )?found (?:for|with scheme): ([^:,\\s]+)",
              "There is no component '%s'." + NEEDS_JAR),
          new Rewording(
              "No language could be found for: (\\S+)", "There is no language '%s'." + NEEDS_JAR),
          new Rewording(
              "Data format '(.+?)' could not be created",
              "There is no data format '%s'." + NEEDS_JAR),
          new Rewording("Unsupported field: (.+)", "The key '%s' is unknown here."),
          new Rewording("Unknown node id: (.+)", "There is no step '%s'."));

  private final CamelContext context;
  private final Throwable failure;
  private final List<Throwable> rootFirst;

  private record Rewording(String camels, String ours) {}

  private record Finding(String cause, @Nullable String culprit) {}

  public LoadFailure(CamelContext context, Throwable failure) {
    this.context = context;
    this.failure = failure;
    rootFirst = Lists.reverse(Throwables.getCausalChain(failure));
  }

  public RouteFile.Fault in(RouteFile file, @Nullable RouteFileEntry entry) {
    Finding finding = finding();
    Optional<Integer> marked =
        all(MarkedYamlEngineException.class)
            .flatMap(e -> e.getProblemMark().stream())
            .map(mark -> mark.getLine() + 1)
            .findFirst();
    // A mark may be that of a key's value, in the line below.
    List<ScalarNode> words =
        Stream.concat(entry == null ? Stream.empty() : entry.words().stream(), file.words())
            .filter(word -> RouteFileEntry.lineOf(word) >= marked.orElse(0) - 1)
            .toList();
    int line =
        Optional.ofNullable(finding.culprit())
            .flatMap(culprit -> lineOf(culprit, words))
            .or(() -> marked)
            .or(() -> lineQuotedIn(finding.cause(), entry == null ? words : entry.words()))
            .orElse(entry == null ? 1 : entry.line());
    return new RouteFile.Fault(file.name(), line, finding.cause(), failure);
  }

  private Finding finding() {
    Optional<PropertyBindingException> binding = all(PropertyBindingException.class).findFirst();
    String option = binding.map(PropertyBindingException::getPropertyName).orElse(null);
    if (all(SetupException.class).findAny().isPresent()) {
      return new Finding(Text.cause(failure), option);
    }
    return all(NoSuchBeanException.class)
        .findFirst()
        .map(e -> new Finding(noBean(e.getName()), e.getName()))
        .or(this::reworded)
        .or(() -> binding.map(e -> new Finding(badOption(e), option)))
        .or(
            () ->
                all(ClassNotFoundException.class)
                    .findFirst()
                    .map(e -> new Finding("There is no class " + e.getMessage(), e.getMessage())))
        .or(
            () ->
                all(ExpressionIllegalSyntaxException.class)
                    .findFirst()
                    .map(e -> new Finding("Bad expression: " + rootMessage(), e.getExpression())))
        .orElseGet(() -> new Finding(rootMessage(), null));
  }

  private Optional<Finding> reworded() {
    for (Throwable link : rootFirst) {
      for (Rewording wording : WORDINGS) {
        Matcher found = Pattern.compile(wording.camels()).matcher(messageOf(link));
        if (found.find()) {
          return Optional.of(new Finding(wording.ours().formatted(found.group(1)), found.group(1)));
        }
      }
    }
    return Optional.empty();
  }

  private String noBean(@Nullable String name) {
    if (name == null) {
      return rootMessage();
    }
    if (context.getRegistry().lookupByName(name) != null) {
      return "The bean '" + name + "' is of the wrong type for this place.";
    }
    if (!name.startsWith(FORMAT)) {
      return "There is no bean '" + name + "'.";
    }
    List<String> known = Formatters.of(context).names();
    return "There is no bean '%s', as no formatter is named '%s'. The formatters are: %s."
        .formatted(name, name.substring(FORMAT.length()), String.join(", ", known));
  }

  private String badOption(PropertyBindingException e) {
    return e.getCause() == null
        ? "There is no option '" + e.getPropertyName() + "'."
        : "Bad value of '" + e.getPropertyName() + "': " + rootMessage();
  }

  private String rootMessage() {
    return URISupport.sanitizeUri(messageOf(rootFirst.get(0)).strip().replaceAll("\\s+", " "));
  }

  private static String messageOf(Throwable link) {
    if (link instanceof MarkedYamlEngineException yaml) {
      return yaml.getProblem();
    }
    return link.getMessage() == null || link instanceof LinkageError
        ? link.toString()
        : link.getMessage();
  }

  /** The closer a word is to the culprit, the better: itself, its placeholder, a part of a URI. */
  private Optional<Integer> lineOf(String culprit, List<ScalarNode> words) {
    Pattern inUri = Pattern.compile("(^|\\{\\{|[?&#])" + Pattern.quote(culprit) + "(}}|[:=&]|$)");
    return Stream.<Predicate<String>>of(
            word -> word.contains("{{" + culprit + "}}"),
            word -> Placeholders.resolved(context, word).equals(culprit),
            word -> inUri.matcher(word).find(),
            word -> word.contains(culprit))
        .flatMap(test -> words.stream().filter(word -> test.test(word.getValue())))
        .findFirst()
        .map(RouteFileEntry::lineOf);
  }

  /** The line of the longest word that the cause repeats, be it without its scheme. */
  private static Optional<Integer> lineQuotedIn(String cause, List<ScalarNode> words) {
    return words.stream()
        .filter(word -> !List.of("route", "from", "to", "steps").contains(word.getValue()))
        .filter(word -> quotes(cause, word.getValue().replaceFirst("^[\\w-]+:(?=.)", "")))
        .max(Comparator.comparingInt(word -> word.getValue().length()))
        .map(RouteFileEntry::lineOf);
  }

  private static boolean quotes(String cause, String word) {
    return !word.isBlank()
        && Pattern.compile("(?<!\\w)" + Pattern.quote(word.strip()) + "(?!\\w)")
            .matcher(cause)
            .find();
  }

  private <T extends Throwable> Stream<T> all(Class<T> type) {
    return rootFirst.stream().filter(type::isInstance).map(type::cast);
  }
}
