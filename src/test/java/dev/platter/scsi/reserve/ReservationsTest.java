package dev.platter.scsi.reserve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Reservations between initiators, against SPC-5. */
class ReservationsTest extends ModelFixture {
  private static final String CONFLICT = "status 24";
  private static final String READ = "28 00 00000000 00 0000";
  private static final String WRITE = "2a 00 00000000 00 0000";
  private static final String READ_RESERVATION = "5e 01 0000000000 0100";

  private Nexus other;

  @BeforeEach
  void connectTwo() throws IOException {
    create("generic");
    other = connect();
  }

  @Test
  void reserveKeepsOthersOutUntilAReleaseOrAReset() {
    good("16", "");
    assertThat(fromOther(READ, TEST_UNIT_READY, "56", "12 00 00 0024", "17", READ))
        .containsExactly(CONFLICT, CONFLICT, CONFLICT, GOOD, GOOD, CONFLICT);
    good("57", "");
    assertThat(fromOther("16")).containsExactly(GOOD);
    nexus.manage(Nexus.Function.LOGICAL_UNIT_RESET, 0, 0);
    assertThat(send(READ).outcome()).isEqualTo("06/29/03");
    good(READ, "");
  }

  @ParameterizedTest
  @CsvSource({
    // type; a stranger reads, writes; a registrant reads, writes
    "1, true, false, true, false",
    "3, false, false, false, false",
    "5, true, false, true, true",
    "6, false, false, true, true",
    "7, true, false, true, true",
    "8, false, false, true, true"
  })
  void eachTypeLetsInWhomItShould(
      int type, boolean read, boolean write, boolean ownRead, boolean ownWrite) {
    out(nexus, 0, 0, 0, 1, 0);
    out(nexus, 1, type, 1, 0, 0);
    good(WRITE, "");
    assertThat(fromOther(READ, WRITE, TEST_UNIT_READY))
        .containsExactly(verdict(read), verdict(write), GOOD);
    out(other, 0, 0, 0, 2, 0);
    assertThat(fromOther(READ, WRITE)).containsExactly(verdict(ownRead), verdict(ownWrite));
  }

  @Test
  void preemptTakesOverAndTellsTheVictim() {
    out(other, 0, 0, 0, 2, 0);
    out(other, 1, 3, 2, 0, 0);
    out(nexus, 6, 0, 9, 1, 0);
    assertThat(out(nexus, 4, 1, 1, 7, 0)).as("nobody has that key").isEqualTo(CONFLICT);
    assertThat(out(nexus, 4, 1, 1, 2, 0)).isEqualTo(GOOD);
    assertThat(fromOther(WRITE, WRITE)).containsExactly("06/2a/05", CONFLICT);
    assertThat(good(READ_RESERVATION, ""))
        .isEqualTo(hex("00000003 00000010 0000000000000001 00000000 00 01 0000"));
    assertThat(out(nexus, 2, 3, 1, 0, 0)).as("a release of another type").isEqualTo("05/26/04");
  }

  @Test
  void clearTellsTheOtherRegistrants() {
    out(nexus, 0, 0, 0, 1, 0);
    out(other, 0, 0, 0, 2, 0);
    assertThat(out(nexus, 3, 0, 2, 0, 0)).as("with the wrong key").isEqualTo(CONFLICT);
    out(nexus, 3, 0, 1, 0, 0);
    assertThat(fromOther(READ)).containsExactly("06/2a/03");
    assertThat(good("5e 00 0000000000 0100", "")).isEqualTo("0000000300000000");
  }

  @ParameterizedTest
  @CsvSource({"0, 00000000", "1, 00000010 0000000000000001 00000000 00 03 0000"})
  void onlyAptplOutlivesARestart(int aptpl, String reservation) throws IOException {
    out(nexus, 0, 0, 0, 1, aptpl);
    out(nexus, 1, 3, 1, 0, 0);
    restart(Duration.ZERO);
    assertThat(good(READ_RESERVATION, "")).isEqualTo("00000000" + hex(reservation));
    good(WRITE, "");
    assertThat(send(connect(), WRITE, "").outcome()).isEqualTo(verdict(aptpl == 0));
  }

  /** SPC-4, tables 207 and 208. */
  @Test
  void theCapabilitiesSayThatCopyResultsPass() {
    assertThat(good("5e 02 0000000000 0008", "")).isEqualTo(hex("0008 15 c0 ea01 0000"));
  }

  /** SPC-4, 5.13.7, 5.13.11.2.2 and 5.13.11.2.5. */
  @Test
  void theTypeCountsOnlyWhereAReservationIsMadeOrReleased() {
    assertThat(out(nexus, 1, 0, 0, 0, 0)).as("from a stranger").isEqualTo(CONFLICT);
    out(nexus, 0, 0, 0, 1, 0);
    out(other, 0, 0, 0, 2, 0);
    assertThat(out(nexus, 1, 0, 1, 0, 0)).isEqualTo("05/24/00");
    assertThat(out(nexus, 1, 0x11, 1, 0, 0)).isEqualTo("05/24/00");
    out(nexus, 1, 1, 1, 0, 0);
    assertThat(out(other, 2, 0, 2, 0, 0)).as("a release of nothing").isEqualTo(GOOD);
    assertThat(out(nexus, 2, 0, 1, 0, 0)).isEqualTo("05/26/04");
    assertThat(out(other, 4, 0, 2, 1, 0)).as("of the holder").isEqualTo("05/24/00");
    assertThat(out(nexus, 4, 0xf0, 1, 2, 0)).as("of a registration").isEqualTo(GOOD);
    assertThat(good("5e 00 0000000000 0100", ""))
        .isEqualTo(hex("00000003 00000008 0000000000000001"));
  }

  /** SPC-4, 6.16.1. */
  @ParameterizedTest
  @CsvSource({"00, 05/1a/00", "08, 05/26/00"})
  void aLongListIsRefusedForItsLengthUnlessItNamesPorts(String flags, String outcome) {
    String list = "%016x %016x 00000000 %s 000000".formatted(0, 1, flags) + "00000018 06";
    assertThat(send("5f 00 00 0000 00000034", list + "00".repeat(23)).outcome()).isEqualTo(outcome);
  }

  private static String verdict(boolean allowed) {
    return allowed ? GOOD : CONFLICT;
  }

  private List<String> fromOther(String... cdbs) {
    return Arrays.stream(cdbs).map(cdb -> send(other, cdb, "").outcome()).toList();
  }

  private static String out(Nexus via, int action, int type, long key, long actionKey, int flags) {
    return send(
            via,
            "5f %02x %02x 0000 00000018".formatted(action, type),
            "%016x %016x 00000000 %02x 000000".formatted(key, actionKey, flags))
        .outcome();
  }
}
