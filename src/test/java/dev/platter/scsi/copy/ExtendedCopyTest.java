package dev.platter.scsi.copy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.Drives;
import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.NewDrive;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.state.DriveSpec;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.TargetPorts;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * EXTENDED COPY (SPC-4, 5.17.7), on a drive of 512-byte blocks beside one of 4096 with protection.
 */
class ExtendedCopyTest extends ModelFixture {
  private final List<Target> targets = new ArrayList<>();
  private Drive neighbour;
  private Nexus other;

  /** The last bytes of each drive's descriptor: PAD, and DISK BLOCK LENGTH. */
  private List<String> tails = List.of("00000200", "00001000");

  @BeforeEach
  void createDrives() throws IOException {
    create(new DriveSpec("generic", 8 << 20, 512, 0, 8, 1));
    Drive.create(
        folder.resolve("other.img"), new DriveSpec("generic", 8 << 20, 4096, 0, 8, 2, 1, false));
    neighbour = Drive.open(folder.resolve("other.img"), DriveOptions.atRest(false));
    for (Drive each : List.of(drive, neighbour)) {
      targets.add(new Target(each, SatLayer::ifNeeded, TargetPorts.local(), () -> targets));
    }
    target = targets.get(1);
    other = connect();
    target = targets.get(0);
    nexus = connect();
    for (int lba = 0; lba < 5000; lba += 500) {
      write(lba, "%04x".formatted(lba + 1).repeat(256));
    }
  }

  @AfterEach
  void closeNeighbour() throws IOException {
    neighbour.close();
  }

  @ParameterizedTest
  @CsvSource({"0, 100", "500, 0", "0, 9000"})
  void rangesMayOverlap(int from, int to) {
    assertThat(copy(nexus, segment(0, 0, 4500, from, to)).outcome()).isEqualTo(GOOD);
    for (int offset = 0; offset < 4500; offset += 500) {
      assertThat(read(to + offset, 2).data())
          .isEqualTo("%04x".formatted(from + offset + 1).repeat(256) + "00".repeat(512));
    }
    assertThat(good("84 00 07 00000000000000 000000ff", ""))
        .isEqualTo(hex("00000008 01 0001 00 %08x".formatted(4500 * 512)));
    assertThat(send("84 00 07 00000000000000 000000ff").outcome()).isEqualTo("05/24/00");
  }

  @Test
  void twoDrivesCopyToEachOtherAtOnce() {
    CompletableFuture<Reply> back =
        CompletableFuture.supplyAsync(() -> copy(other, segment(1, 0, 900, 1000, 8000)));
    assertThat(copy(nexus, segment(0, 1, 4800, 0, 10)).outcome()).isEqualTo(GOOD);
    assertThat(back.join().outcome()).isEqualTo(GOOD);
    assertThat(send(other, "28 20 000001fe 00 0001", "").data())
        .startsWith("0fa1".repeat(256) + "0000")
        .endsWith("000001fe");
  }

  @Test
  void aFlawStopsItWithTheSegmentTheResidueAndTheSourcesSense() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 3000);
    Reply reply = copy(nexus, segment(0, 1, 8, 0, 0) + segment(0, 1, 4096, 0, 100));
    assertThat(HexFormat.of().formatHex(reply.sense().array()))
        .isEqualTo(
            hex(
                "f0 00 0a 00000100 1d 12000001 0d01 00 800010"
                    + "02"
                    + "f0 00 03 00000bb8 0a 00000000 1100 00000000"));
    assertThat(good("84 00 07 00000000000000 000000ff", "")).startsWith("00000008020002");
  }

  /** SPC-4, 6.23. */
  @Test
  void theDetailsOfAFailureAreKeptUntilTheyAreSentWhole() {
    String ask = "84 04 07 00000000000000 000000";
    assertThat(send(ask + "ff").outcome()).isEqualTo("05/24/00");
    copy(nexus, segment(0, 1, 8, 0, 0));
    assertThat(good(ask + "ff", "")).isEqualTo("00000000");
    copy(nexus, segment(0, 2, 8, 0, 0));
    good(ask + "00", "");
    assertThat(good(ask + "ff", "")).isEqualTo("00000000");

    copy(nexus, segment(0, 2, 8, 0, 0));
    good("84 00 07 00000000000000 000000ff", "");
    assertThat(good(ask + "04", "")).isEqualTo("0000004a");
    assertThat(good(ask + "ff", ""))
        .isEqualTo(
            hex(
                "0000004a"
                    + "00".repeat(52)
                    + "02 00 0012"
                    + "70 00 0a 00000000 0a 00000000 0804 00 800056"));
    assertThat(send(ask + "ff").outcome()).isEqualTo("05/24/00");
  }

  @Test
  void anotherInitiatorsReservationOfTheDestinationHolds() {
    target = targets.get(1);
    send(connect(), "16", "");
    Reply reply = copy(nexus, segment(0, 1, 8, 0, 0));
    assertThat(reply.outcome()).isEqualTo("0a/0d/01");
    assertThat(reply.sense().get(reply.sense().get(9)))
        .as("RESERVATION CONFLICT")
        .isEqualTo((byte) 0x18);
  }

  @ParameterizedTest
  @CsvSource({"0, 1, 7, 0, 0a/26/0a", "0, 2, 8, 0, 0a/08/04", "0, 1, 16, 2047, 0a/00/00"})
  void aBadSegmentWritesNothing(int source, int destination, int blocks, int to, String outcome) {
    assertThat(copy(nexus, segment(source, destination, blocks, 0, to)).outcome())
        .isEqualTo(outcome);
    assertThat(send(other, "28 00 %08x 00 0001".formatted(to), "").data()).matches("0+");
  }

  @Test
  void aDriveThatIsNotThereIsNotReachable() {
    targets.remove(1);
    assertThat(copy(nexus, segment(0, 1, 8, 0, 0)).outcome()).isEqualTo("0a/0d/02");
  }

  /** SPC-4, 6.4.5.3 and table 148. */
  @ParameterizedTest
  @CsvSource({"0", "0xffff"})
  void aDriveNeedsNoBlockLengthAndTheOwnOneNoDescriptor(int source) {
    tails = List.of("00000000", "00000000");
    assertThat(copy(nexus, segment(source, 1, 8, 500, 3)).outcome()).isEqualTo(GOOD);
    assertThat(ofNeighbour(3, 1)).isEqualTo("01f5".repeat(256) + "00".repeat(7 * 512));
  }

  @Test
  void aWrongBlockLengthIsRefused() {
    tails = List.of("00000200", "00000200");
    assertThat(copy(nexus, segment(0, 1, 8, 0, 0)).outcome()).isEqualTo("0a/00/00");
  }

  /**
   * SPC-4, table 116. Twelve small blocks and then four are copied to large ones, which have dots.
   */
  @ParameterizedTest
  @CsvSource({
    // PAD of the source and the destination, CAT
    "0, 0, 1, good, 12345678 ........ 9abcdef1",
    "4, 4, 0, good, 12345678 9abc0000 def10000",
    "0, 4, 0, good, 12345678 9abc0000 def10000",
    "4, 0, 0, good, 12345678 ........ ........",
    "0, 0, 0, 0a/26/0a, ........ ........ ........"
  })
  void padAndCatDecideOnWhatFillsNoBlockOfTheDestination(
      int sourcePad, int destinationPad, int cat, String outcome, String written) {
    write(0, sectors("123456789abcdef1"));
    send(other, "2a 00 00000000 00 0003", sectors(".".repeat(24)));
    tails = List.of("0%d000200".formatted(sourcePad), "0%d001000".formatted(destinationPad));
    assertThat(copy(nexus, segment(cat, 0, 1, 12, 0, 0) + segment(0, 1, 4, 12, 2)).outcome())
        .isEqualTo(outcome);
    assertThat(ofNeighbour(0, 3)).isEqualTo(sectors(written));
  }

  /** Likewise with DC: three small blocks and then five come of large ones. */
  @ParameterizedTest
  @CsvSource({
    "0, 0, 1, good, 123 45678",
    "4, 4, 0, good, 123 9abcd",
    "0, 4, 0, good, 123 45678",
    "4, 0, 0, good, 123 9abcd",
    "0, 0, 0, 0a/26/0a, ... ....."
  })
  void padAndCatDecideOnWhatIsLeftOfABlockOfTheSource(
      int sourcePad, int destinationPad, int cat, String outcome, String written) {
    write(0, sectors("........"));
    send(other, "2a 00 00000000 00 0002", sectors("123456789abcdef1"));
    tails = List.of("0%d000200".formatted(destinationPad), "0%d001000".formatted(sourcePad));
    assertThat(copy(nexus, segment(2 | cat, 1, 0, 3, 0, 0) + segment(2, 1, 0, 5, 1, 3)).outcome())
        .isEqualTo(outcome);
    assertThat(read(0, 8).data()).isEqualTo(sectors(written));
  }

  /** Note a of that table. */
  @Test
  void aCountOfTheDestinationsBlocksIsNotPadded() {
    tails = List.of("00000200", "04001000");
    assertThat(copy(nexus, segment(1, 0, 1, 3, 0, 0) + segment(2, 0, 1, 0, 0, 0)).outcome())
        .isEqualTo("0a/26/0a");
  }

  @Test
  void aResidueShiftsALongCopyOntoItself() {
    assertThat(copy(nexus, segment(1, 0, 1, 1, 500, 0) + segment(0, 0, 4500, 0, 0)).outcome())
        .isEqualTo(GOOD);
    assertThat(read(0, 1).data()).isEqualTo("01f5".repeat(256));
    for (int lba = 0; lba < 4500; lba += 500) {
      assertThat(read(lba + 1, 2).data())
          .isEqualTo("%04x".formatted(lba + 1).repeat(256) + "00".repeat(512));
    }
  }

  /** SPC-4, 6.24 and 5.17.7.4: what was written beyond a gap does not count. */
  @Test
  void aCopyFromTheEndThatFailsReportsNoProgress() throws Exception {
    damage(Flaw.Kind.UNREADABLE, 1);
    assertThat(copy(nexus, segment(0, 0, 4500, 0, 100)).information()).isEqualTo(4500);
    assertThat(good("84 00 07 00000000000000 000000ff", ""))
        .isEqualTo(hex("00000008 02 0001 00 00000000"));
  }

  /** SPC-4, 5.17.7.4. */
  @Test
  void aZonedDriveIsOfTheWrongType() throws IOException {
    NewDrive choices = new NewDrive();
    choices.model = "zoned";
    choices.bytes = 1L << 30;
    choices.create(folder.resolve("zoned.img"));
    neighbour.close();
    neighbour = Drive.open(folder.resolve("zoned.img"), DriveOptions.atRest(false));
    targets.set(1, new Target(neighbour));
    tails = List.of("00000000", "00000000");
    assertThat(copy(nexus, segment(0, 1, 8, 0, 0)).outcome()).isEqualTo("0a/0d/03");
  }

  /** Each character stands for 512 bytes of it. */
  /** A write that ends within a physical block has to read the rest, which a flaw prevents. */
  @ParameterizedTest
  @CsvSource({"-1, 9004, 11052", "-1, 4004, 6455", "24, 9000, 11052"})
  void aLongCopyGoesInWholePhysicalBlocksThatTheDriveTakes(int maxTransfer, int to, int flawed)
      throws Exception {
    image = folder.resolve("512e.img");
    Drives.create(image, "--size=8M --physical-block-size=4096 --set=max-transfer=" + maxTransfer);
    restart(Duration.ZERO);
    target = new Target(drive, SatLayer::ifNeeded, TargetPorts.local(), () -> targets);
    targets.set(0, target);
    nexus = connect();
    write(1, "5a".repeat(512));
    damage(Flaw.Kind.UNREADABLE, flawed);

    assertThat(copy(nexus, segment(0, 0, 4500, 0, to)).outcome()).isEqualTo(GOOD);
    assertThat(read(to + 1, 1).data()).isEqualTo("5a".repeat(512));
    assertThat(read(flawed, 1).outcome()).isEqualTo(GOOD);
  }

  private static String sectors(String characters) {
    return hex(characters)
        .chars()
        .mapToObj(each -> (each == '0' ? "00" : "%02x".formatted(each)).repeat(512))
        .collect(Collectors.joining());
  }

  private String ofNeighbour(int lba, int blocks) {
    return send(other, "28 00 %08x 00 %04x".formatted(lba, blocks), "").data();
  }

  private static String segment(int source, int destination, int blocks, long from, long to) {
    return segment(0, source, destination, blocks, from, to);
  }

  /** The flags are DC and CAT. */
  private static String segment(
      int flags, int source, int destination, int blocks, long from, long to) {
    return "02%02x0018%04x%04x0000%04x%016x%016x"
        .formatted(flags, source, destination, blocks, from, to);
  }

  /** As list 7. */
  private Reply copy(Nexus via, String segments) {
    String list =
        "07000040 00000000 %08x 00000000".formatted(segments.length() / 2)
            + Stream.of(drive, neighbour)
                .map(
                    each ->
                        "e4000000 01030008"
                            + HexFormat.of().formatHex(each.worldWideName())
                            + "00".repeat(12)
                            + tails.get(each == drive ? 0 : 1))
                .collect(Collectors.joining())
            + segments;
    return send(via, "83 00 0000000000000000 %08x".formatted(hex(list).length() / 2), list);
  }
}
