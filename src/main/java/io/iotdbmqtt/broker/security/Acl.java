package io.iotdbmqtt.broker.security;

import io.iotdbmqtt.message.Topics;
import io.iotdbmqtt.settings.MqttSettings;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.support.SetupException;
import io.iotdbmqtt.support.Text;
import io.iotdbmqtt.support.TextFiles;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** Who may publish and subscribe to what, from a file in the format of Mosquitto's acl_file. */
@API(status = API.Status.INTERNAL)
public final class Acl {
  public static final Acl NONE = new Acl(null);

  private static final String ANONYMOUS = "";
  private static final Pattern PLACEHOLDER = Pattern.compile("%[uc]");
  private static final Pattern USER = Pattern.compile("(?i)user\\s+(.+)");
  private static final Pattern RULE =
      Pattern.compile("(?i)(topic|pattern)\\s+(?:(read|write|readwrite|deny)\\s+(.+)|(\\S+))");

  private final @Nullable Path file;
  private final Map<String, List<Rule>> byUser = new HashMap<>();
  private final List<Rule> forAll = new ArrayList<>();

  enum Access {
    READ,
    WRITE,
    READWRITE,
    DENY
  }

  record Rule(Access access, String filter) {}

  private Acl(@Nullable Path file) {
    this.file = file;
  }

  /** The one that the settings name, or a {@link SetupException}. */
  public static Acl of(Settings settings) {
    return settings.isSet(MqttSettings.ACL_FILE)
        ? read(settings.path(MqttSettings.ACL_FILE))
        : NONE;
  }

  private static Acl read(Path file) {
    Acl acl = new Acl(file);
    String user = ANONYMOUS;
    List<String> lines = TextFiles.read(file).lines().map(String::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      Matcher heading = USER.matcher(line);
      if (heading.matches()) {
        user = heading.group(1);
      } else if (!line.isEmpty() && !line.startsWith("#")) {
        acl.add(line, user, "%s, line %s: '%s'".formatted(file, i + 1, Text.printable(line)));
      }
    }
    return acl;
  }

  private void add(String line, String user, String place) {
    Matcher words = RULE.matcher(line);
    if (!words.matches() || isAccess(words.group(4))) {
      throw new SetupException(
          place
              + " is no ACL rule. Write 'user NAME', or 'topic' or 'pattern', then read, write,"
              + " readwrite or deny, then a topic filter.");
    }
    Rule rule =
        words.group(2) == null
            ? new Rule(Access.READWRITE, words.group(4))
            : new Rule(Access.valueOf(words.group(2).toUpperCase(Locale.ROOT)), words.group(3));
    Optional<String> fault = Topics.faultOfFilter(rule.filter());
    if (fault.isPresent()) {
      throw new SetupException(place + " has a bad topic filter: " + fault.get() + ".");
    }
    if (words.group(1).equalsIgnoreCase("pattern")) {
      forAll.add(rule);
    } else {
      byUser.computeIfAbsent(user, unused -> new ArrayList<>()).add(rule);
    }
  }

  private static boolean isAccess(@Nullable String word) {
    return word != null && word.matches("(?i)read|write|readwrite|deny");
  }

  public Optional<Path> file() {
    return Optional.ofNullable(file);
  }

  /** The user is the name in the client's certificate, if that stands for its login. */
  public ClientAcl forClient(@Nullable String user, String clientId) {
    if (file == null) {
      return ClientAcl.ALL;
    }
    String name = user == null ? ANONYMOUS : user;
    List<Rule> rules = new ArrayList<>();
    for (List<Rule> source : List.of(byUser.getOrDefault(name, List.of()), forAll)) {
      source.forEach(rule -> fill(rule, name, clientId).ifPresent(rules::add));
    }
    return new ClientAcl(List.copyOf(rules));
  }

  /** A name that is not one plain level could widen a grant, so it gets none from the rule. */
  private static Optional<Rule> fill(Rule rule, String user, String clientId) {
    String filter = rule.filter();
    boolean hasUser = filter.contains("%u");
    boolean hasClientId = filter.contains("%c");
    if (!hasUser && !hasClientId) {
      return Optional.of(rule);
    }
    boolean plain = (!hasUser || isLevel(user)) && (!hasClientId || isLevel(clientId));
    if (!plain && rule.access() != Access.DENY) {
      return Optional.empty();
    }
    String filled =
        PLACEHOLDER
            .matcher(filter)
            .replaceAll(
                found -> Matcher.quoteReplacement(found.group().equals("%u") ? user : clientId));
    boolean reachesSystemTopics = filled.startsWith("$") && !filter.startsWith("$");
    return reachesSystemTopics && rule.access() != Access.DENY
        ? Optional.empty()
        : Optional.of(new Rule(rule.access(), filled));
  }

  private static boolean isLevel(String name) {
    return Topics.isName(name) && name.indexOf('/') < 0;
  }
}
