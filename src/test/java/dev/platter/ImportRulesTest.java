package dev.platter;

import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.Architectures.LayeredArchitecture;
import java.util.List;
import org.junit.jupiter.api.Test;

class ImportRulesTest {
  @Test
  void packagesUseOnlyWhatTheArchitecturePageSays() {
    LayeredArchitecture layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
    for (String name : List.of("linux", "vhost", "image", "drive", "scsi", "virtio", "cli")) {
      layers = layers.layer(name).definedBy("dev.platter." + name + "..");
    }
    layers
        .whereLayer("linux")
        .mayNotAccessAnyLayer()
        .whereLayer("vhost")
        .mayOnlyAccessLayers("linux")
        .whereLayer("image")
        .mayOnlyAccessLayers("linux")
        .whereLayer("drive")
        .mayOnlyAccessLayers("image")
        .whereLayer("scsi")
        .mayOnlyAccessLayers("drive")
        .whereLayer("virtio")
        .mayOnlyAccessLayers("vhost", "scsi")
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("dev.platter"));
  }
}
