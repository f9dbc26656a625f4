package io.iotdbmqtt.mapping.decode;

import com.google.protobuf.AnyProto;
import com.google.protobuf.DescriptorProtos;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.DurationProto;
import com.google.protobuf.EmptyProto;
import com.google.protobuf.FieldMaskProto;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.StructProto;
import com.google.protobuf.TimestampProto;
import com.google.protobuf.WrappersProto;
import io.iotdbmqtt.support.Encodings;
import io.iotdbmqtt.support.Text;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The message types of a user's {@code .proto} file with its imports, or of a descriptor set as
 * {@code protoc -o} writes it. An import that is not found is an error only if a field needs it, so
 * files with options for nanopb or a validator load as they are.
 */
@API(status = API.Status.INTERNAL)
public final class ProtobufSchema {
  private static final List<FileDescriptor> WELL_KNOWN =
      List.of(
          AnyProto.getDescriptor(),
          DescriptorProtos.getDescriptor(),
          DurationProto.getDescriptor(),
          EmptyProto.getDescriptor(),
          FieldMaskProto.getDescriptor(),
          StructProto.getDescriptor(),
          TimestampProto.getDescriptor(),
          WrappersProto.getDescriptor());

  private final Path path;
  private final Map<String, FileDescriptorProto> given = new LinkedHashMap<>();
  private final Map<String, FileDescriptor> linked = new HashMap<>();
  private final Set<String> beingLinked = new HashSet<>();
  private final List<String> notFound = new ArrayList<>();
  private final List<FileDescriptor> files = new ArrayList<>();

  /** Says what is wrong with the file or with the name of the type. */
  @API(status = API.Status.INTERNAL)
  public static final class SchemaException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    SchemaException(String problem) {
      super(problem);
    }
  }

  public ProtobufSchema(Path path) {
    this.path = path.toAbsolutePath().normalize();
    WELL_KNOWN.forEach(file -> linked.put(file.getName(), file));
    if (!Files.isRegularFile(path)) {
      throw new SchemaException("there is no file " + this.path);
    }
    if (isSource()) {
      String name = String.valueOf(path.getFileName());
      given.put(name, parseSource(path, name));
    } else {
      readDescriptorSet();
    }
    for (FileDescriptorProto file : List.copyOf(given.values())) {
      files.add(link(file));
    }
  }

  /**
   * @param name whole or without its package; null for the only type that no other one holds
   */
  Descriptor messageType(@Nullable String name) {
    List<Descriptor> own = typesIn(files.stream());
    List<Descriptor> candidates =
        name == null ? outermost(own) : named(name, typesIn(linked.values().stream()));
    if (candidates.size() != 1) {
      throw new SchemaException(
          "state one of the schema's types: "
              + own.stream()
                  .limit(20)
                  .map(Descriptor::getFullName)
                  .collect(Collectors.joining(", ")));
    }
    return candidates.get(0);
  }

  private static List<Descriptor> named(String name, List<Descriptor> types) {
    List<Descriptor> exact = types.stream().filter(t -> t.getFullName().equals(name)).toList();
    return exact.isEmpty()
        ? types.stream()
            .filter(type -> type.getFullName().endsWith("." + name) && !isGoogles(type.getFile()))
            .toList()
        : exact;
  }

  private static List<Descriptor> outermost(List<Descriptor> types) {
    Set<Descriptor> held = new HashSet<>();
    for (Descriptor type : types) {
      for (FieldDescriptor field : type.getFields()) {
        if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
            && field.getMessageType() != type) {
          held.add(field.getMessageType());
          if (field.isMapField()
              && field.getMessageType().getFields().get(1).getType()
                  == FieldDescriptor.Type.MESSAGE) {
            held.add(field.getMessageType().getFields().get(1).getMessageType());
          }
        }
      }
    }
    return types.stream().filter(t -> t.getContainingType() == null && !held.contains(t)).toList();
  }

  private static List<Descriptor> typesIn(Stream<FileDescriptor> files) {
    return files
        .filter(file -> !isGoogles(file))
        .flatMap(file -> file.getMessageTypes().stream())
        .flatMap(ProtobufSchema::withNested)
        .filter(type -> !type.getOptions().getMapEntry())
        .toList();
  }

  private static boolean isGoogles(FileDescriptor file) {
    return file.getPackage().equals("google.protobuf");
  }

  private static Stream<Descriptor> withNested(Descriptor type) {
    return Stream.concat(
        Stream.of(type), type.getNestedTypes().stream().flatMap(ProtobufSchema::withNested));
  }

  private boolean isSource() {
    return path.toString().toLowerCase(Locale.ROOT).endsWith(".proto");
  }

  private void readDescriptorSet() {
    try {
      FileDescriptorSet.parseFrom(Files.readAllBytes(path))
          .getFileList()
          .forEach(file -> given.put(file.getName(), file));
    } catch (InvalidProtocolBufferException e) {
      given.clear();
    } catch (IOException e) {
      throw new SchemaException("cannot read it: " + e);
    }
    if (given.isEmpty()) {
      throw new SchemaException("it is no descriptor set, and its name does not end in .proto");
    }
  }

  private static FileDescriptorProto parseSource(Path file, String name) {
    try {
      byte[] bytes = Files.readAllBytes(file);
      String source;
      try {
        source = Encodings.decode(bytes, StandardCharsets.UTF_8);
      } catch (Encodings.UndecodableException e) {
        // Only comments can hold anything but ASCII.
        source = new String(bytes, StandardCharsets.ISO_8859_1);
      }
      return ProtoFileParser.parse(name, source);
    } catch (IOException e) {
      throw new SchemaException("cannot read " + file + ": " + e);
    } catch (IllegalStateException | IllegalArgumentException e) {
      throw new SchemaException(Text.printable(e.getMessage()));
    }
  }

  private FileDescriptor link(FileDescriptorProto file) {
    FileDescriptor done = linked.get(file.getName());
    if (done != null) {
      return done;
    }
    if (!beingLinked.add(file.getName())) {
      throw new SchemaException(file.getName() + " imports itself");
    }
    FileDescriptor[] imports =
        file.getDependencyList().stream().flatMap(this::imported).toArray(FileDescriptor[]::new);
    try {
      done = FileDescriptor.buildFrom(file, imports, true);
    } catch (DescriptorValidationException e) {
      throw new SchemaException(Text.printable(e.getMessage()) + missingImports());
    }
    // Where imports may be missing, the library makes up an empty type for any unknown name.
    typesIn(Stream.of(done)).forEach(this::checkTypesOfFields);
    linked.put(file.getName(), done);
    return done;
  }

  private void checkTypesOfFields(Descriptor type) {
    for (FieldDescriptor field : type.getFields()) {
      if (field.isMapField()) {
        checkTypesOfFields(field.getMessageType());
      } else if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
          && field.getMessageType().getFile().getName().endsWith(".placeholder.proto")) {
        throw new SchemaException(
            "the type %s of %s is not defined%s"
                .formatted(field.toProto().getTypeName(), field.getFullName(), missingImports()));
      }
    }
  }

  private String missingImports() {
    return notFound.isEmpty()
        ? ""
        : "; these imports were not found: " + String.join(", ", notFound);
  }

  private Stream<FileDescriptor> imported(String name) {
    if (linked.containsKey(name)) {
      return Stream.of(linked.get(name));
    }
    FileDescriptorProto file = isSource() ? findSource(name) : given.get(name);
    if (file == null) {
      notFound.add(name);
    }
    return Stream.ofNullable(file).map(this::link);
  }

  /** An import's path starts at the schema's folder or at one above it, or all lie side by side. */
  private @Nullable FileDescriptorProto findSource(String name) {
    for (Path folder = path.getParent(); folder != null; folder = folder.getParent()) {
      if (Files.isRegularFile(folder.resolve(name))) {
        return parseSource(folder.resolve(name), name);
      }
    }
    Path beside = path.resolveSibling(name.substring(name.lastIndexOf('/') + 1));
    return Files.isRegularFile(beside) && !beside.equals(path) ? parseSource(beside, name) : null;
  }
}
