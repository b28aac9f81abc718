package dev.platter.scsi.unit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatTime;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** With real timing, on a clock that stands still until it is moved. */
class TimedCommandsTest extends ModelFixture {
  private final ManualTicker clock = new ManualTicker();

  @BeforeEach
  void createDrive() throws IOException {
    create("generic");
    close();
    drive =
        Drive.open(
            image,
            new DriveOptions(
                false, FormatTime.of(Duration.ZERO), clock, false, false, /* realTiming= */ true));
    target = new Target(drive);
    nexus = connect();
  }

  private Exchange verify() {
    return submit("2f 00 00000400 00 0008", "");
  }

  @Test
  void aCommandEndsWhenItsTimeHasPassedAndARefusalAtOnce() throws DriveException {
    damage(Flaw.Kind.UNREADABLE, 0x400);
    Exchange failing = verify();
    assertThat(send("2f 20 00000400 00 0008").outcome()).isEqualTo("05/24/00");
    assertThat(nexus.manage(Nexus.Function.QUERY_TASK_SET, 0, 0))
        .isEqualTo(Nexus.Response.SUCCEEDED);
    clock.advance(Duration.ofSeconds(1));
    failing.endsWith("03/11/00");
  }

  @Test
  void anAbortAResetAndAPowerCutEndTheWait() throws DriveException {
    Exchange aborted = verify();
    nexus.manage(Nexus.Function.ABORT_TASK, 0, aborted.tag());
    assertThat(aborted.outcome()).isEqualTo("ABORTED");
    Exchange reset = verify();
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    assertThat(reset.outcome()).isEqualTo("RESET");
    send(TEST_UNIT_READY);
    Exchange cut = verify();
    cyclePower();
    assertThat(cut.outcome()).isEqualTo("RESET");
    Exchange later = verify();
    clock.advance(Duration.ofSeconds(1));
    later.isGood();
  }

  @ParameterizedTest
  @ValueSource(strings = {"41 00 00000000 00 0000", "2f 00 00000000 00 0800"})
  void anAbortedCommandGivesUpTheHeads(String cdb) {
    IntStream.range(0, 1000)
        .forEach(n -> submit(cdb, cdb.startsWith("41") ? "11".repeat(512) : ""));
    clock.advance(Duration.ofMillis(1));
    nexus.manage(Nexus.Function.ABORT_TASK_SET, 0, 0);

    Exchange later = verify();
    clock.advance(Duration.ofMillis(500));
    later.isGood();
  }

  @Test
  void theQueueHasALimit() {
    IntStream.range(0, 1024).forEach(n -> verify());
    assertThat(verify().outcome()).isEqualTo("status 40");
  }
}
