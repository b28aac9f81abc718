package dev.platter.fault;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Scratch;
import dev.platter.drive.Drive;
import dev.platter.drive.state.DriveSpec;
import dev.platter.input.FieldException;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;

/** A rule file is refused with a message, or else its rules can meet any command. */
public final class RuleFuzzer {
  private RuleFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    RuleFile rules;
    try {
      rules = RuleFile.read(Files.write(Scratch.FILE, bytes));
    } catch (IllegalArgumentException refused) {
      assertThat(refused).isExactlyInstanceOf(IllegalArgumentException.class);
      return;
    }
    Scratch.create(new DriveSpec("generic", 1 << 16, 512, 2, 2, 1, 1, false));
    try (Drive drive = Scratch.open()) {
      FaultInjector faults = new FaultInjector(new Target(drive), (delay, work) -> work.run());
      Nexus nexus = faults.connect();
      Scratch.send(nexus, "00", "");
      try {
        faults.load(rules, 0, 1);
      } catch (IllegalArgumentException refused) {
        assertThat(refused).hasCauseInstanceOf(FieldException.class);
        return;
      }
      List<Exchange> sent =
          List.of(
              Scratch.send(nexus, "12 00 00 00ff", ""),
              Scratch.send(nexus, "0a 000001 02", "00".repeat(1024)),
              Scratch.send(nexus, "28 20 00000000 00 0004", ""),
              Scratch.send(nexus, "88 00 ffffffffffffffff ffffffff", ""));
      faults.release(id -> true);
      sent.forEach(Exchange::outcome);
    }
  }
}
