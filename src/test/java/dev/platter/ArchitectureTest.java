package dev.platter;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the imports to the direction in which a request flows. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.platter");
  private static final List<String> LAYERS =
      List.of(
          "input", "runtime", "linux", "vhost", "image", "drive", "scsi", "ata", "fault", "trace",
          "virtio", "control", "daemon", "cli");

  @ParameterizedTest
  @CsvSource({
    "linux, ''",
    "vhost, linux",
    "image, linux",
    "drive, image",
    "scsi, drive",
    "ata, scsi drive",
    "fault, scsi drive",
    "trace, scsi drive",
    "control, drive scsi fault trace",
    "daemon, linux vhost drive scsi ata fault trace virtio control",
    "virtio, vhost scsi"
  })
  void aLayerUsesOnly(String layer, String allowed) {
    List<String> others = new ArrayList<>(LAYERS);
    others.removeAll(List.of(layer, "input", "runtime"));
    others.removeAll(List.of(allowed.split(" ", -1)));
    noClasses()
        .that()
        .resideInAnyPackage(packages(List.of(layer)))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages(others))
        .check(PRODUCT);
  }

  @Test
  void everyClassBelongsToALayer() {
    classes().should().resideInAnyPackage(packages(LAYERS)).check(PRODUCT);
  }

  @Test
  void onlyLinuxHasNativeAccess() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.platter.linux..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("jnr..", "com.kenai..")
        .check(PRODUCT);
  }

  @Test
  void nothingUsesJdkInternals() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("sun..", "jdk.internal..")
        .check(PRODUCT);
  }

  private static String[] packages(List<String> layers) {
    return layers.stream().map(layer -> "dev.platter." + layer + "..").toArray(String[]::new);
  }
}
