package io.iotdbmqtt.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryFlag;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.apiguardian.api.API;

/** File permissions, on file systems with POSIX modes and on those with access control lists. */
@API(status = API.Status.INTERNAL)
public final class Permissions {
  private Permissions() {}

  /** Closes a file or a folder to everybody but its owner. */
  public static void restrictToOwner(Path path) throws IOException {
    boolean folder = Files.isDirectory(path);
    PosixFileAttributeView posix = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    if (posix != null) {
      Set<PosixFilePermission> wanted =
          PosixFilePermissions.fromString(folder ? "rwx------" : "rw-------");
      if (!posix.readAttributes().permissions().equals(wanted)) {
        posix.setPermissions(wanted);
      }
      return;
    }
    AclFileAttributeView acl = Files.getFileAttributeView(path, AclFileAttributeView.class);
    if (acl == null) {
      throw new IOException("The file system has no permissions");
    }
    UserPrincipal user = acl.getOwner();
    AclEntry.Builder owner =
        AclEntry.newBuilder()
            .setType(AclEntryType.ALLOW)
            .setPrincipal(user)
            .setPermissions(EnumSet.allOf(AclEntryPermission.class));
    if (folder) {
      owner.setFlags(AclEntryFlag.FILE_INHERIT, AclEntryFlag.DIRECTORY_INHERIT);
    }
    // SYSTEM and the administrators stay. Their names depend on the language of Windows.
    List<AclEntry> entries = new ArrayList<>(acl.getAcl());
    entries.removeIf(
        entry ->
            entry.principal().equals(user)
                || !entry.permissions().contains(AclEntryPermission.WRITE_ACL));
    entries.add(owner.build());
    acl.setAcl(entries);
  }
}
