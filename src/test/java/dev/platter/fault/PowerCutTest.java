package dev.platter.fault;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.DriveException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a power cut takes, and what it never does. */
class PowerCutTest extends FaultFixture {
  @Test
  void onlyUnflushedWritesAreLost() throws DriveException {
    write(0, A + A).isGood();
    send("35").isGood();
    write(1, B + B + B).isGood();
    send("2a 08 00000003 00 0001", A, 0).isGood();
    assertThat(faults.cutPower(1, 0)).isEqualTo(2);
    read(0, 4).endsWith("06/29/01");
    read(0, 4).returns(A + A + ZEROS + A);
  }

  @Test
  void withoutAWriteCacheNothingIsLostAndTheUnsavedPageReverts() throws DriveException {
    send("15 10 0000 18", "00000000 0812 00" + "00".repeat(17), 0).isGood();
    write(0, A).isGood();
    faults.cutPower(1, 0);
    send(TEST_UNIT_READY).endsWith("06/29/01");
    read(0, 1).returns(A);
    send("1a 08 08 00 07").returns("17 00 10 00 88 12 04");
  }

  @Test
  void aSeedPicksTheSameSubset() throws DriveException {
    List<String> survivors = new ArrayList<>();
    for (long seed : List.of(1L, 1L, 2L)) {
      send("2a 08 00000000 00 0040", ZEROS.repeat(64), 0).isGood();
      write(0, A.repeat(64)).isGood();
      assertThat(faults.cutPower(0.5, seed)).isBetween(16, 48);
      send(TEST_UNIT_READY);
      survivors.add(
          HexFormat.of()
              .withUpperCase()
              .formatHex(read(0, 64).data())
              .replace(A, "A")
              .replace(ZEROS, "."));
    }
    assertThat(survivors.get(0))
        .hasSize(64)
        .isEqualTo(survivors.get(1))
        .isNotEqualTo(survivors.get(2));
  }

  @Test
  void aRuleCutsItAsTheNthWriteArrives() {
    rule("opcode=write nth=3 power-cut=true");
    write(0, A).isGood();
    send("35").isGood();
    write(1, A).isGood();
    write(2, A).endsWith("RESET");
    read(0, 3).endsWith("06/29/01");
    read(0, 3).returns(A + ZEROS + ZEROS);
    write(2, A).isGood();
  }

  @Test
  void aFlushThatMeetsTheCutSavesNothing() {
    rule("opcode=flush power-cut=true");
    write(0, A).isGood();
    send("35").endsWith("RESET");
    send("35").endsWith("06/29/01");
    read(0, 1).returns(ZEROS);
  }
}
