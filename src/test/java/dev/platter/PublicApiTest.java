package dev.platter;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a release made public still compiles and links. */
class PublicApiTest {
  private static final Path RELEASED = Path.of("src/test/resources/dev/platter/public-api.txt");

  /** Prints the signatures of the named classes, for a release to add to the file. */
  public static void main(String[] names) throws ClassNotFoundException {
    for (String name : names) {
      signaturesOf(Class.forName(name)).forEach(System.out::println);
    }
  }

  @Test
  void everyReleasedSignatureIsStillThere() throws Exception {
    assertThat(current()).containsAll(Files.readAllLines(RELEASED));
  }

  @Test
  void nobodyHasANewMethodToImplement() throws Exception {
    assertThat(current())
        .filteredOn(line -> line.contains(" abstract "))
        .isSubsetOf(Files.readAllLines(RELEASED));
  }

  private static List<String> current() throws Exception {
    List<String> lines = new ArrayList<>();
    for (String name :
        Files.readAllLines(RELEASED).stream()
            .map(line -> line.split(":", 2)[0])
            .distinct()
            .toList()) {
      lines.addAll(signaturesOf(Class.forName("dev.platter." + name)));
    }
    return lines;
  }

  private static List<String> signaturesOf(Class<?> type) {
    List<String> lines = new ArrayList<>(List.of(type.toGenericString()));
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()),
            Arrays.stream(type.getGenericInterfaces()))
        .forEach(parent -> lines.add("is a " + parent.getTypeName()));
    Stream.<Member[]>of(
            type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
        .flatMap(Arrays::stream)
        .filter(member -> Modifier.isPublic(member.getModifiers()) && !member.isSynthetic())
        .map(
            member ->
                member instanceof Field field
                    ? field.toGenericString()
                    : ((Executable) member).toGenericString())
        .map(line -> line.replace(" synchronized ", " ").replace(type.getName() + ".", ""))
        .sorted()
        .forEach(lines::add);
    return lines.stream()
        .map(
            line ->
                (type.getName() + ": " + line).replaceAll("dev\\.platter\\.|java\\.lang\\.", ""))
        .toList();
  }
}
