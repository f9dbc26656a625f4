package io.iotdbmqtt.support;

import static java.nio.file.attribute.AclEntryFlag.DIRECTORY_INHERIT;
import static java.nio.file.attribute.AclEntryFlag.FILE_INHERIT;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.apiguardian.api.API;

/** Keeps other users out of a file or folder, with POSIX permissions or with a Windows ACL. */
@API(status = INTERNAL)
public final class PrivateFiles {
  private PrivateFiles() {}

  /** For what this process has just created. A file system with no permissions is left as it is. */
  public static void restrict(Path path) throws IOException {
    boolean folder = Files.isDirectory(path);
    PosixFileAttributeView posix = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    AclFileAttributeView acl = Files.getFileAttributeView(path, AclFileAttributeView.class);
    if (posix != null) {
      posix.setPermissions(PosixFilePermissions.fromString(folder ? "rwx------" : "rw-------"));
    } else if (acl != null && Files.getFileStore(path).supportsFileAttributeView("acl")) {
      acl.setAcl(restricted(acl.getAcl(), acl.getOwner(), folder));
    }
  }

  /**
   * Keeps those who may change the ACL anyway: SYSTEM and the administrators, whose names depend on
   * the language of Windows.
   */
  static List<AclEntry> restricted(List<AclEntry> inherited, UserPrincipal owner, boolean folder) {
    List<AclEntry> entries = new ArrayList<>(inherited);
    entries.removeIf(
        entry ->
            entry.type() == AclEntryType.ALLOW
                && !entry.permissions().contains(AclEntryPermission.WRITE_ACL));
    entries.add(
        AclEntry.newBuilder()
            .setType(AclEntryType.ALLOW)
            .setPrincipal(owner)
            .setPermissions(EnumSet.allOf(AclEntryPermission.class))
            .setFlags(folder ? Set.of(FILE_INHERIT, DIRECTORY_INHERIT) : Set.of())
            .build());
    return entries;
  }
}
