package io.iotdbmqtt.iotdb;

import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.tsfile.enums.TSDataType;
import org.apiguardian.api.API;

/**
 * What an IoTDB server can do, judged by the version that it reports. One that reports no number
 * counts as the newest release.
 */
@API(status = API.Status.INTERNAL)
public final class ServerRelease {
  /** Stands for a server that has not answered yet. */
  public static final ServerRelease UNKNOWN = new ServerRelease("unknown");

  private final String version;
  private final int[] numbers;

  public ServerRelease(String version) {
    this.version = version;
    Matcher found = Pattern.compile("(\\d{1,4})\\.(\\d{1,4})\\.(\\d{1,4})").matcher(version);
    numbers =
        found.find()
            ? Arrays.stream(found.group().split("\\.")).mapToInt(Integer::parseInt).toArray()
            : new int[] {Integer.MAX_VALUE};
  }

  /** As the server writes it, such as {@code 2.0.1-beta}. */
  public String version() {
    return version;
  }

  public boolean hasTableModel() {
    return isAtLeast(2, 0, 0);
  }

  /** STRING, BLOB, DATE and TIMESTAMP came with 1.3.3. */
  public boolean hasType(TSDataType type) {
    return switch (type) {
      case STRING, BLOB, DATE, TIMESTAMP -> isAtLeast(1, 3, 3);
      default -> true;
    };
  }

  /** Where this is false, any user may write to any table. */
  public boolean checksTablePrivileges() {
    return isAtLeast(2, 0, 2);
  }

  /** Whether a table's time column can have another name than {@code time}. */
  public boolean canNameTimeColumn() {
    return isAtLeast(2, 0, 8);
  }

  /**
   * Whether a {@code FLUSH} that names databases also waits for the files that IoTDB had begun to
   * close by itself. Where this is false, only one that names none does.
   */
  public boolean flushesNamedDatabasesFully() {
    return isAtLeast(2, 0, 0);
  }

  /** Earlier releases read the table of a tablet as a tree path, and so misread some names. */
  public boolean takesTabletsOfAnyTableName() {
    return isAtLeast(2, 0, 10);
  }

  /** Whether a few wrong passwords can lock a user out. */
  boolean locksUsersOut() {
    return isAtLeast(2, 0, 8);
  }

  private boolean isAtLeast(int... release) {
    return Arrays.compare(numbers, release) >= 0;
  }

  @Override
  public String toString() {
    return version;
  }
}
