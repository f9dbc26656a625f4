package io.iotdbmqtt.api;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import javassist.bytecode.AccessFlag;
import javassist.bytecode.ClassFile;
import javassist.bytecode.MethodInfo;

/**
 * Makes a jar of {@code src/test/release} from a released jar. It keeps the public and protected
 * declarations, and drops all code. docs/api.md has the command.
 */
public final class ReleaseSignatures {
  public static final Path LIBRARY = Path.of("src/test/release/library.jar");
  static final Path APP = Path.of("src/test/release/app.jar");

  private ReleaseSignatures() {}

  /** Takes the released jar, and the jar to write. */
  public static void main(String[] args) throws IOException {
    Map<String, ClassFile> released = read(Path.of(args[0]));
    Map<String, ClassFile> kept = new TreeMap<>();
    for (ClassFile type : released.values()) {
      if (isReachable(type, released)) {
        keepWithSupertypes(type.getName(), released, kept);
      }
    }
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(Path.of(args[1])))) {
      for (ClassFile type : kept.values()) {
        type.getFields().removeIf(field -> isHidden(field.getAccessFlags()));
        // A hidden constructor stays, since it shows that users cannot extend the class.
        type.getMethods()
            .removeIf(method -> !method.isConstructor() && isHidden(method.getAccessFlags()));
        type.getMethods().forEach(MethodInfo::removeCodeAttribute);
        type.removeAttribute("BootstrapMethods");
        type.compact();
        ZipEntry entry = new ZipEntry(type.getName().replace('.', '/') + ".class");
        entry.setTime(0);
        out.putNextEntry(entry);
        type.write(new DataOutputStream(out));
      }
    }
  }

  private static Map<String, ClassFile> read(Path jar) throws IOException {
    Map<String, ClassFile> types = new TreeMap<>();
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      for (ZipEntry entry : zip.stream().toList()) {
        if (entry.getName().endsWith(".class") && !entry.getName().contains("/shaded/")) {
          ClassFile type = new ClassFile(new DataInputStream(zip.getInputStream(entry)));
          types.put(type.getName(), type);
        }
      }
    }
    return types;
  }

  /** A public type inside a hidden one, such as a record in an interface, is hidden too. */
  private static boolean isReachable(ClassFile type, Map<String, ClassFile> released) {
    int nested = type.getName().lastIndexOf('$');
    if (!AccessFlag.isPublic(type.getAccessFlags()) || nested < 0) {
      return AccessFlag.isPublic(type.getAccessFlags());
    }
    ClassFile outer = released.get(type.getName().substring(0, nested));
    return outer != null && isReachable(outer, released);
  }

  private static void keepWithSupertypes(
      String name, Map<String, ClassFile> released, Map<String, ClassFile> kept) {
    ClassFile type = released.get(name);
    if (type != null) {
      kept.put(name, type);
      keepWithSupertypes(type.getSuperclass(), released, kept);
      for (String implemented : type.getInterfaces()) {
        keepWithSupertypes(implemented, released, kept);
      }
    }
  }

  private static boolean isHidden(int flags) {
    return !AccessFlag.isPublic(flags) && !AccessFlag.isProtected(flags);
  }
}
