package dev.platter;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds the packages to the direction in which a request flows, and to their size. */
class ArchitectureTest {
  private static final String ROOT = "dev.platter.";
  private static final Path SOURCES = Path.of("src/main/java/dev/platter");
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.platter");

  /**
   * Every package, and what it may use beside input and runtime. It may name only packages above
   * it, so there is no cycle. {@code drive*} stands for those above that start with drive.
   */
  private static final String LAYERS =
      """
      input:
      runtime:
      linux:
      vhost: linux
      image: linux
      model.key:
      model: model.key
      model.report: model*
      drive.defect: image model
      drive.state: image model model.key drive.defect
      drive.medium: image model model.key drive.defect drive.state
      drive.store: image model model.key drive.defect drive.state
      drive.health: image model model.key drive.defect drive.state drive.store
      drive.surface: image drive*
      drive.zone: image model drive.defect drive.state drive.store drive.medium drive.surface
      drive.timing: model drive.defect drive.state drive.store
      drive.format: image model model.key drive.defect drive.state drive.store drive.medium
      drive: image model* drive*
      scsi: model drive.medium
      scsi.page: model model.key drive* scsi
      scsi.task: scsi
      scsi.unit: model model.key drive* scsi scsi.page scsi.task
      scsi.zone: drive* scsi scsi.unit
      scsi.block: model drive* scsi scsi.page scsi.unit scsi.zone
      scsi.format: model model.key drive* scsi scsi.page scsi.unit
      scsi.health: model model.key drive* scsi scsi.page scsi.unit scsi.format
      scsi.mode: model drive* scsi scsi.page scsi.unit
      scsi.reserve: model drive* scsi scsi.task scsi.unit
      scsi.primary: model model.key drive* scsi scsi.page scsi.unit scsi.block
      scsi.copy: model drive* scsi scsi.unit
      scsi.dispatch: model drive* scsi*
      ata.data: model model.key drive* scsi
      ata: model model.key drive* scsi scsi.page scsi.unit scsi.dispatch ata.data
      fault: drive* scsi scsi.task scsi.unit scsi.dispatch
      trace: scsi scsi.task scsi.unit
      virtio: vhost scsi
      iscsi.keys:
      iscsi: scsi iscsi.keys
      crash.record: image drive* scsi
      crash.state: drive* crash.record
      control: drive* scsi scsi.task scsi.unit scsi.dispatch fault trace
      guest: linux iscsi
      daemon: linux vhost model.report drive* scsi scsi.task scsi.unit scsi.dispatch ata fault trace virtio iscsi crash.record control guest
      view: drive fault control
      search: guest daemon view
      fuzz: scsi scsi.unit scsi.dispatch fault control guest daemon search
      crash: drive* scsi.unit scsi.dispatch fault iscsi crash* control guest daemon view search
      cli.options: model* drive* fault trace iscsi* crash* control guest daemon view
      cli.served: drive* control view cli.options
      cli: linux model* drive* scsi.unit scsi.dispatch iscsi crash* fuzz control daemon guest view cli*
      packaging: drive* scsi.unit scsi.dispatch ata daemon cli
      """;

  static Stream<String> layers() {
    return LAYERS.lines();
  }

  @ParameterizedTest
  @MethodSource("layers")
  void aPackageUsesOnly(String line) {
    String name = nameIn(line);
    List<String> patterns =
        List.of(
            (line.split(":", -1)[1] + " input runtime").strip().replace("*", ".*").split(" ", -1));
    List<String> allowed =
        layers()
            .takeWhile(other -> !other.equals(line))
            .map(ArchitectureTest::nameIn)
            .filter(above -> patterns.stream().anyMatch(above::matches))
            .toList();

    List<String> breaches =
        PRODUCT.stream()
            .filter(each -> each.getPackageName().equals(ROOT + name))
            .flatMap(each -> each.getDirectDependenciesFromSelf().stream())
            .filter(
                use -> {
                  JavaClass used = use.getTargetClass().getBaseComponentType();
                  String other = used.getPackageName().replace(ROOT, "");
                  // It is public API, so it stays in drive, though the parts of drive throw it.
                  boolean isDriveException =
                      name.startsWith("drive.")
                          && used.getName().startsWith(ROOT + "drive.DriveException");
                  return used.getName().startsWith(ROOT)
                      && !other.equals(name)
                      && !allowed.contains(other)
                      && !isDriveException;
                })
            .map(Dependency::getDescription)
            .toList();
    assertThat(breaches).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("layers")
  void aPackageSaysWhatLivesThereAndStaysSmall(String line) {
    Path folder = SOURCES.resolve(nameIn(line).replace('.', '/'));
    assertThat(folder.resolve("package-info.java"))
        .content()
        .startsWith("/**")
        .contains("@NullMarked");
    assertThat(folder.toFile().list((parent, file) -> file.matches("[A-Z].*\\.java")))
        .hasSizeBetween(1, 22);
  }

  @Test
  void everyClassAndEveryTestLiesInOneOfThosePackages() throws IOException {
    List<String> names = new ArrayList<>(layers().map(ArchitectureTest::nameIn).toList());
    assertThat(PRODUCT).map(each -> each.getPackageName().replace(ROOT, "")).isSubsetOf(names);
    names.addAll(List.of("simulator", "simulator.expected"));
    Path tests = Path.of("src/test/java/dev/platter");
    try (Stream<Path> folders = Files.walk(tests)) {
      assertThat(folders.skip(1).filter(Files::isDirectory))
          .map(folder -> tests.relativize(folder).toString().replace('/', '.'))
          .isSubsetOf(names);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "jnr.. com.kenai.., linux",
    // These jars are optional, so a program that uses Platter as a library does not have them.
    "picocli.. me.tongfei.. org.jline.., cli.. packaging",
    "io.netty.., control iscsi",
    "com.fasterxml.., input model.. drive.state drive.store drive.health fault trace control guest daemon view fuzz cli.."
  })
  void aLibraryIsUsedOnlyIn(String library, String packages) {
    noClasses()
        .that()
        .resideOutsideOfPackages(
            Arrays.stream(packages.split(" ")).map(name -> ROOT + name).toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(library.split(" "))
        .check(PRODUCT);
  }

  @Test
  void theSimulatorsModelSharesNoCodeWithTheProduct() {
    classes()
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage("java..", ROOT + "simulator.expected", "")
        .check(new ClassFileImporter().importPackages(ROOT + "simulator.expected"));
  }

  @Test
  void nothingUsesJdkInternals() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("sun..", "jdk.internal..")
        .check(PRODUCT);
  }

  private static String nameIn(String line) {
    return line.substring(0, line.indexOf(':'));
  }
}
