package dev.platter.drive.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.medium.HeapPayload;
import dev.platter.drive.state.DriveSpec;
import dev.platter.drive.surface.Surface;
import dev.platter.scsi.page.ModeSettings;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The cost of one more defect, and what a crash or damage makes of the journals. */
@Timeout(120)
class JournalTest {

  @TempDir Path folder;
  private Path image;
  private Path journal;

  @BeforeEach
  void create() throws IOException {
    image = folder.resolve("disk.img");
    journal = folder.resolve("disk.img.platter/state.log");
    Drive.create(image, new DriveSpec("generic", 64 << 20, 512, 16, 32768, 1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"grown", "flaw", "bad", "pending"})
  void oneMoreDefectWritesAndAllocatesNoMoreAmongThousands(String kind) throws Exception {
    try (Drive drive = open()) {
      long[] few = costOfAHundred(drive, kind, 0);
      long[] lbas = LongStream.range(10_000, 40_000).toArray();
      drive.repairs().reassign(lbas);
      drive.damage().add(lbas, Flaw.Kind.UNREADABLE);
      drive.surface().markBad(50_000, 30_000, true);
      drive.surface().markBad(1000, 100, false);
      drive.damage().remove(Arrays.copyOfRange(lbas, 3000, lbas.length));
      drive.repairs().scan(new ModeSettings(drive));
      drive.damage().add(lbas, Flaw.Kind.UNREADABLE);
      // That much has made checkpoints due, and this takes them.
      costOfAHundred(drive, kind, 200);
      long[] many = costOfAHundred(drive, kind, 400);

      assertThat(many[0]).as("bytes written").isLessThan(2 * few[0]);
      assertThat(many[1]).as("bytes allocated").isLessThan(2 * few[1]);
    }
  }

  @Test
  void tenTimesTheReassignmentsWriteAboutTenTimesTheBytes() throws Exception {
    try (Drive drive = open()) {
      long first = costOfAHundred(drive, "grown", 0)[0];
      long all = first;
      for (int lba = 100; lba < 1000; lba += 100) {
        all += costOfAHundred(drive, "grown", lba)[0];
      }
      assertThat(all).isLessThan(12 * first);
    }
    assertThat(DriveSummary.of(image).grownDefects()).isEqualTo(1000);
  }

  @Test
  void anEntryCutAnywhereIsLeftOutAndTheNextOneStays() throws Exception {
    addFlaws(1, 2);
    byte[] whole = Files.readAllBytes(journal);
    byte[] checkpoint = Files.readAllBytes(journal.resolveSibling("state.json"));
    int second = Files.readString(journal).indexOf('\n') + 1;
    for (int end = second; end < whole.length; end += 7) {
      Files.write(journal.resolveSibling("state.json"), checkpoint);
      Files.write(
          journal, Arrays.copyOf(Arrays.copyOf(whole, end), end % 2 == 0 ? end : whole.length));
      assertThat(DriveSummary.of(image).flaws()).isOne();
      addFlaws(3);
      assertThat(DriveSummary.of(image).flaws()).isEqualTo(2);
    }
  }

  @Test
  void damageBeforeTheLastEntryIsRefusedUntouched() throws Exception {
    addFlaws(1, 2, 3);
    List<String> lines = Files.readAllLines(journal);
    for (List<String> damaged :
        List.of(
            List.of(lines.get(0).replace("UNREADABLE", "UNWRITABLE"), lines.get(1)),
            List.of(lines.get(0), lines.get(2)),
            lines.subList(1, 3))) {
      Files.write(journal, damaged);
      assertThatThrownBy(this::open).hasMessageContaining("state.log is damaged");
      assertThat(Files.readAllLines(journal)).isEqualTo(damaged);
    }
    Files.delete(journal);
    assertThatThrownBy(this::open).hasMessageContaining("state.log is missing");
  }

  @Test
  void aJournalThatItsCheckpointIncludesIsPassedOver() throws Exception {
    addFlaws(1, 2);
    try (Drive drive = open()) {
      drive.damage().removeAll();
    }
    assertThat(Files.readAllLines(journal)).hasSize(2);
    addFlaws(3);
    assertThat(DriveSummary.of(image).flaws()).isOne();
  }

  @Test
  void pendingDefectsComeBackAsTheyWereAndGoWithTheirFile() throws Exception {
    try (Drive drive = open()) {
      drive.surface().markBad(5, 3, false);
      drive.repairs().scan(new ModeSettings(drive));
      drive.surface().write(6, 1, new HeapPayload(512), null, new ModeSettings(drive));
      // Bad again, but the drive has not found that out.
      drive.surface().markBad(6, 1, false);
    }
    try (Drive drive = open()) {
      assertThat(drive.health().pendingDefects().keySet()).containsExactly(5L, 7L);
      assertThat(drive.health().scanResults()).hasSize(3);
    }
    Files.delete(journal.resolveSibling("health.json"));
    for (int start = 0; start < 2; start++) {
      try (Drive drive = open()) {
        assertThat(drive.health().scanResults()).isEmpty();
      }
    }
  }

  @Test
  void aReaderBesideTheOwnerNeverSeesDefectsVanish() throws Exception {
    FutureTask<Void> owner =
        new FutureTask<>(
            () -> {
              addFlaws(LongStream.range(0, 300).toArray());
              return null;
            });
    new Thread(owner).start();
    for (int seen = 0; !owner.isDone(); ) {
      int now = DriveSummary.of(image).flaws();
      assertThat(now).isGreaterThanOrEqualTo(seen);
      seen = now;
    }
    owner.get();
  }

  /** The bytes that this thread writes, and those that it allocates. */
  private static long[] costOfAHundred(Drive drive, String kind, long firstLba) throws Exception {
    if (kind.equals("pending")) {
      drive.surface().markBad(firstLba, 100, false);
    }
    long[] before = spent();
    for (long lba = firstLba; lba < firstLba + 100; lba++) {
      switch (kind) {
        case "grown" -> drive.repairs().reassign(new long[] {lba});
        case "flaw" -> drive.damage().add(new long[] {lba}, Flaw.Kind.WEAK);
        case "bad" -> drive.surface().markBad(lba, 1, true);
        default -> {
          long block = lba;
          assertThatThrownBy(
                  () ->
                      drive
                          .surface()
                          .read(
                              block,
                              1,
                              new HeapPayload(512),
                              null,
                              new ModeSettings(drive),
                              Surface.Purpose.READ))
              .isInstanceOf(DriveException.class);
          assertThat(drive.health().pendingCount()).isLessThan(4000);
        }
      }
    }
    long[] after = spent();
    return new long[] {after[0] - before[0], after[1] - before[1]};
  }

  private static long[] spent() throws IOException {
    String written = Files.readAllLines(Path.of("/proc/thread-self/io")).get(1);
    return new long[] {
      Long.parseLong(written.substring("wchar: ".length())),
      ((com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean())
          .getCurrentThreadAllocatedBytes()
    };
  }

  private void addFlaws(long... lbas) throws Exception {
    try (Drive drive = open()) {
      for (long lba : lbas) {
        drive.damage().add(new long[] {lba}, Flaw.Kind.UNREADABLE);
      }
    }
  }

  private Drive open() throws IOException {
    return Drive.open(image, DriveOptions.atRest(false));
  }
}
