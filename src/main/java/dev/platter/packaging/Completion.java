package dev.platter.packaging;

import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.TemporaryFolder;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.Command;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The completion script for Bash. */
final class Completion {
  private Completion() {}

  static String of(CommandLine root) throws IOException {
    CommandLine fault = Objects.requireNonNull(root.getSubcommands().get("fault"));
    CommandSpec addFault =
        Objects.requireNonNull(fault.getSubcommands().get("add")).getCommandSpec();
    OptionSpec opcode = addFault.findOption("--opcode");
    addFault.remove(opcode);
    addFault.addOption(opcode.toBuilder().completionCandidates(opcodeNames()).build());
    return AutoComplete.bash("platter", root);
  }

  /** As a rule takes them. They come from the command table, which only a drive has. */
  private static SortedSet<String> opcodeNames() throws IOException {
    SortedSet<String> names = new TreeSet<>(List.of("flush"));
    try (TemporaryFolder folder = new TemporaryFolder()) {
      Path image = folder.resolve("disk.img");
      // An ATA drive knows the commands of every model.
      Drive.create(image, new DriveSpec("hitachi-7k3000", 1 << 20, 512, 0, 0, 0));
      try (Drive drive = Drive.open(image, DriveOptions.atRest(/* readOnly= */ true))) {
        for (Command command : new Target(drive, SatLayer::ifNeeded).table().known()) {
          String name = command.name().toLowerCase(Locale.ROOT).replace(' ', '-');
          names.add(name.replaceAll("[()]", ""));
          names.add(name.replaceFirst("\\(.*", ""));
        }
      }
    }
    return names;
  }
}
