package dev.platter.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.daemon.Daemon;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.fault.RuleFile;
import dev.platter.guest.GuestChannel;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A guest's platter command reaches its own drive, and none of the host's files. */
@Timeout(60)
class GuestCommandsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "defect add --from SECRET",
        "defect add --from=SECRET",
        "defect add OTHER 5",
        "defect -V add OTHER 5",
        "defect add -- OTHER 5",
        "defect add @SECRET",
        "info OTHER",
        "info --control SECRET",
        "export OTHER -",
        "map SECRET",
        "serve OTHER",
        "detach OTHER",
        "attach OTHER"
      })
  void itCannotNameAnother(String line) throws IOException {
    Path secret = Files.writeString(folder.resolve("secret"), "1234");
    Path image = folder.resolve("disk.img");
    Path other = folder.resolve("other.img");
    Invocation.platter("create", image, "--size", "1M").succeeds();
    Invocation.platter("create", other, "--size", "3M").succeeds();
    try (Daemon daemon =
        Daemon.start(
            List.of(image),
            DriveOptions.atRest(false),
            RuleFile.EMPTY,
            Daemon.VhostEndpoint.at(folder.resolve("s"), null),
            null)) {
      List<String> words =
          List.of(
              line.replace("SECRET", secret.toString())
                  .replace("OTHER", other.toString())
                  .split(" "));
      GuestChannel.Answer answer =
          new GuestCommands(daemon.controlSocket(), () -> false)
              .run(words, InputStream.nullInputStream());
      assertThat(answer.status() == 2 || answer.out().startsWith("Usage"))
          .as(answer.toString())
          .isTrue();
      assertThat(daemon.disks()).hasSize(1);
    }
    assertThat(DriveSummary.of(image).flaws() + DriveSummary.of(other).flaws()).isZero();
  }
}
