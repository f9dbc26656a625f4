package io.iotdbmqtt.routes.file;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.camel.util.StringHelper;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.nodes.Tag;

/** Parses a file into its entries, and refuses the slips that Camel would pass over in silence. */
final class RouteFileParser {
  private static final int MAX_DEPTH = 200;
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}&&[^\\t\\n\\x85]]");
  private static final Pattern HARD_SPACE = Pattern.compile("(?m)^[ -]*+(\\w+:)?[\\p{Zs}&&[^ ]]");
  private static final Set<String> KINDS =
      Set.of(
          "route",
          "from",
          "beans",
          "dataFormats",
          "errorHandler",
          "onException",
          "onCompletion",
          "intercept",
          "interceptFrom",
          "interceptSendToEndpoint",
          "routeConfiguration",
          "routeTemplate",
          "templatedRoute",
          "rest",
          "restConfiguration",
          "transformers",
          "validators");

  private final String name;
  private final List<String> lines;
  private final String text;

  private RouteFileParser(String name, String saved) {
    this.name = name;
    lines = saved.lines().map(String::stripTrailing).toList();
    text = String.join("\n", lines) + "\n";
  }

  static RouteFile read(String name, String saved) {
    return new RouteFile(name, saved, new RouteFileParser(name, saved).entries());
  }

  private List<RouteFileEntry> entries() {
    refuse(CONTROL, "A control character. The file is half saved, or must be saved as UTF-8.");
    refuse(HARD_SPACE, "A no-break space, where YAML needs a plain one.");
    List<Node> nodes = new ArrayList<>();
    for (Node document : documents()) {
      if (document instanceof SequenceNode list) {
        nodes.addAll(list.getValue());
      } else if (!document.getTag().equals(Tag.NULL)) {
        throw fault(document, "A route file is a list, whose entries begin like '- route:'.");
      }
    }
    return nodes.stream().map(this::entry).toList();
  }

  private void refuse(Pattern slip, String cause) {
    Matcher found = slip.matcher(text);
    if (found.find()) {
      int line = (int) text.substring(0, found.end()).lines().count();
      throw new RouteFile.Fault(name, line, cause, null);
    }
  }

  private List<Node> documents() {
    List<Node> documents = new ArrayList<>();
    try {
      new Compose(LoadSettings.builder().setLabel(name).setAllowNonScalarKeys(true).build())
          .composeAllFromString(text)
          .forEach(documents::add);
      return documents;
    } catch (MarkedYamlEngineException e) {
      throw badYaml(e);
    } catch (YamlEngineException | StackOverflowError e) {
      throw new RouteFile.Fault(name, 1, "Bad YAML: " + e, e);
    }
  }

  private RouteFile.Fault badYaml(MarkedYamlEngineException e) {
    // What is never closed is noticed at the end of the file, far from where it began.
    Optional<Mark> noticed = e.getProblemMark().filter(mark -> mark.getLine() < lines.size());
    boolean keyWithoutColon = e.getProblem().contains("could not find expected ':'");
    Optional<Mark> at = noticed.isEmpty() || keyWithoutColon ? e.getContextMark() : noticed;
    int line = Math.min(at.map(Mark::getLine).orElse(lines.size()) + 1, lines.size());
    String context =
        e.getContext() == null || e.getContext().isEmpty() ? "" : e.getContext() + ", ";
    String cause =
        e.getProblem().contains("(TAB)") || lines.get(line - 1).matches(" *\t.*")
            ? "a tab, where YAML allows only spaces"
            : context + e.getProblem();
    return new RouteFile.Fault(name, line, "Bad YAML: " + cause + ".", e);
  }

  private RouteFileEntry entry(Node node) {
    if (!(node instanceof MappingNode map)
        || map.getValue().isEmpty()
        || !(map.getValue().get(0).getKeyNode() instanceof ScalarNode key)) {
      throw fault(node, "An entry of a route file begins like '- route:'.");
    }
    String kind = StringHelper.dashToCamelCase(key.getValue());
    if (!KINDS.contains(kind)) {
      throw fault(key, "'" + key.getValue() + "' cannot begin an entry. Try '- route:'.");
    }
    if (map.getValue().size() > 1) {
      throw fault(map.getValue().get(1).getKeyNode(), "Indent this line under '" + kind + "'.");
    }
    List<ScalarNode> words = new ArrayList<>();
    collect(node, words, Collections.newSetFromMap(new IdentityHashMap<>()), 0);
    return new RouteFileEntry(
        kind, node, map.getValue().get(0).getValueNode(), source(node), words);
  }

  private void collect(Node node, List<ScalarNode> words, Set<Node> seen, int depth) {
    if (depth > MAX_DEPTH || node.isRecursive()) {
      throw fault(node, "The YAML is nested more than " + MAX_DEPTH + " levels deep.");
    }
    if (!seen.add(node)) {
      return;
    }
    if (node instanceof ScalarNode word) {
      words.add(word);
    } else if (node instanceof SequenceNode list) {
      list.getValue().forEach(element -> collect(element, words, seen, depth + 1));
    } else if (node instanceof MappingNode map) {
      Set<String> keys = new HashSet<>();
      for (NodeTuple pair : map.getValue()) {
        if (!(pair.getKeyNode() instanceof ScalarNode key)) {
          throw fault(node, "Put a value that begins with {{ in quotes.");
        }
        if (!keys.add(key.getValue())) {
          throw fault(key, "'" + key.getValue() + "' is given twice.");
        }
        words.add(key);
        collect(pair.getValueNode(), words, seen, depth + 1);
      }
    }
  }

  /** A block ends where the next begins, so the comments of the next are cut off again. */
  private String source(Node node) {
    int first = RouteFileEntry.lineOf(node) - 1;
    Mark end = node.getEndMark().orElseThrow();
    boolean endsInLine = ((MappingNode) node).getFlowStyle() == FlowStyle.FLOW;
    int last = Math.min(end.getLine() + (endsInLine ? 1 : 0), lines.size());
    while (last > first + 1 && lines.get(last - 1).matches("\\s*(#.*)?")) {
      last--;
    }
    return String.join("\n", lines.subList(first, Math.max(last, first + 1)));
  }

  private RouteFile.Fault fault(Node at, String cause) {
    return new RouteFile.Fault(name, RouteFileEntry.lineOf(at), cause, null);
  }
}
