package io.iotdbmqtt.iotdb;

import io.iotdbmqtt.iotdb.IoTDBException.Kind;
import io.iotdbmqtt.rows.Model;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Every decision that rests on the words of an IoTDB error, because its status code does not tell.
 * {@code ErrorWordingIT} holds these against a real server's answers.
 */
@API(status = API.Status.INTERNAL)
public final class ErrorWording {
  private static final String TYPE =
      "(BOOLEAN|INT32|INT64|FLOAT|DOUBLE|TEXT|STRING|BLOB|DATE|TIMESTAMP)";

  private static final Pattern NODE_MISSING =
      Pattern.compile(
          "(?i)fail(ed)? to connect|can ?not connect|can't connect|connection (refused|reset)"
              + "|no available|is not ready|is read-only|timed out|not (the )?leader|NotLeader");

  private static final Pattern OTHER_ALIGNMENT =
      Pattern.compile("(?i)series under this device is (not )?aligned");

  private ErrorWording() {}

  /** Whether the device's own path is refused, and not one of its measurements. */
  public static boolean isIllegalDevice(IoTDBException refusal, String device) {
    return refusal.getMessage().contains(" " + device + " is not a legal path");
  }

  /** Whether something exists already, as when another writer created it at the same moment. */
  public static boolean alreadyExists(IoTDBException refusal) {
    return refusal.getMessage().contains("already exist");
  }

  /** Whether a table's column is refused, and not the tags of one device. */
  public static boolean isAboutColumn(IoTDBException refusal) {
    return refusal.getMessage().contains("olumn");
  }

  /** Whether the database of a table-model session may have been dropped. */
  public static boolean isAboutDatabase(IoTDBException refusal) {
    return refusal.kind() == Kind.NO_DATABASE || refusal.getMessage().contains("atabase");
  }

  /** Whether a privilege on a tree path is missing. IoTDB 2.0.1 asks a table's tablet for one. */
  public static boolean asksForTreePrivilege(IoTDBException refusal) {
    return refusal.kind() == Kind.PRIVILEGE && refusal.getMessage().contains("WRITE_DATA on [");
  }

  /** The type that IoTDB has for the field, if the answer says that another one was sent. */
  public static @Nullable TSDataType existingType(String answer, Model model, String field) {
    Matcher mismatch = typeMismatch(model, field).matcher(answer);
    return mismatch.find() ? TSDataType.valueOf(mismatch.group(1)) : null;
  }

  /** A column's mismatch in the words that {@link #existingType} reads. */
  public static String columnMismatch(String column, String sent, String existing) {
    return "Incompatible data type of column " + column + ": " + sent + "/" + existing;
  }

  /** What a cluster says, under a catch-all code, while a node or a leader is missing. */
  static boolean isNodeMissing(String answer) {
    return NODE_MISSING.matcher(answer).find();
  }

  static boolean isOtherAlignment(String answer) {
    return OTHER_ALIGNMENT.matcher(answer).find();
  }

  static boolean isTreeDatabaseMissing(String answer) {
    return answer.contains("Exception: Path does not exist");
  }

  private static Pattern typeMismatch(Model model, String field) {
    if (model == Model.TABLE) {
      return Pattern.compile("type of column " + Pattern.quote(field) + ": \\w+/" + TYPE);
    }
    // IoTDB leaves out back-quotes that a name does not need.
    String bare = field.matches("(?s)`.+`") ? field.substring(1, field.length() - 1) : field;
    return Pattern.compile(
        "\\.`?" + Pattern.quote(bare) + "`? is not consistent, registered type " + TYPE);
  }
}
