package io.iotdbmqtt.broker.security;

import io.iotdbmqtt.broker.security.Acl.Access;
import io.iotdbmqtt.broker.security.Acl.Rule;
import io.iotdbmqtt.message.Topics;
import io.netty.handler.codec.mqtt.MqttReasonCodes.SubAck;
import java.util.List;
import java.util.Optional;
import org.apiguardian.api.API;

/**
 * The rules of the ACL that apply to one client. A denial beats any grant. As in a subscription, a
 * leading wildcard grants no topic that starts with {@code $}; it does deny them.
 */
@API(status = API.Status.INTERNAL)
public final class ClientAcl {
  public static final ClientAcl ALL = new ClientAcl(List.of());

  private final List<Rule> rules;

  ClientAcl(List<Rule> rules) {
    this.rules = rules;
  }

  public boolean mayRead(String topic) {
    return this == ALL || allows(Access.READ, topic);
  }

  public boolean mayWrite(String topic) {
    return this == ALL || allows(Access.WRITE, topic);
  }

  /**
   * A filter is refused if it could bring nothing; otherwise each message is checked. A denial gets
   * the code that gives no reason, as the client need not learn of the rule.
   */
  public Optional<SubAck> refusalOf(String filter) {
    boolean granted = this == ALL;
    for (Rule rule : rules) {
      if (rule.access() == Access.DENY && covers(rule.filter(), filter)) {
        return Optional.of(SubAck.UNSPECIFIED_ERROR);
      }
      granted |=
          grants(rule, Access.READ)
              && overlap(rule.filter(), filter)
              && !hides(rule.filter(), filter)
              && !hides(filter, rule.filter());
    }
    return granted ? Optional.empty() : Optional.of(SubAck.NOT_AUTHORIZED);
  }

  private boolean allows(Access wanted, String topic) {
    boolean granted = false;
    for (Rule rule : rules) {
      if (Topics.matches(rule.filter(), topic)) {
        if (rule.access() == Access.DENY) {
          return false;
        }
        granted |= grants(rule, wanted) && !hides(rule.filter(), topic);
      }
    }
    return granted;
  }

  /** MQTT-4.7.2-1 */
  private static boolean hides(String filter, String topic) {
    return topic.startsWith("$") && (filter.startsWith("#") || filter.startsWith("+"));
  }

  private static boolean grants(Rule rule, Access wanted) {
    return rule.access() == wanted || rule.access() == Access.READWRITE;
  }

  /** Whether every topic of the inner filter matches the outer one. */
  private static boolean covers(String outer, String inner) {
    String[] wide = Topics.levels(outer);
    String[] narrow = Topics.levels(inner);
    for (int i = 0; i < wide.length; i++) {
      if (wide[i].equals("#")) {
        return true;
      }
      if (i == narrow.length
          || narrow[i].equals("#")
          || !(wide[i].equals("+") || wide[i].equals(narrow[i]))) {
        return false;
      }
    }
    return wide.length == narrow.length;
  }

  /** Whether some topic matches both filters. */
  private static boolean overlap(String one, String other) {
    List<String> a = List.of(Topics.levels(one));
    List<String> b = List.of(Topics.levels(other));
    for (int i = 0; i < Math.max(a.size(), b.size()); i++) {
      if (a.indexOf("#") == i || b.indexOf("#") == i) {
        return true;
      }
      if (i == a.size()
          || i == b.size()
          || !(a.get(i).equals("+") || b.get(i).equals("+") || a.get(i).equals(b.get(i)))) {
        return false;
      }
    }
    return true;
  }
}
