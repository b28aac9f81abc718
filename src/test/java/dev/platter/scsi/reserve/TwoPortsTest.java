package dev.platter.scsi.reserve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.ata.SatLayer;
import dev.platter.control.Json;
import dev.platter.fault.FaultInjector;
import dev.platter.runtime.Scheduler;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.ModelFixture;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.dispatch.Target;
import dev.platter.scsi.unit.LogicalUnit;
import dev.platter.scsi.unit.TargetPorts;
import java.io.IOException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Initiators at two portals and on the vhost-user socket: reservations (SPC-4, 5.13) and access
 * states (5.16.2).
 */
class TwoPortsTest extends ModelFixture {
  private static final NexusId A = new NexusId("iqn.a,i,0x000000000001", 1);
  private static final NexusId B = new NexusId("iqn.b,i,0x000000000002", 2);
  private static final String CONFLICT = "status 24";

  /** Format 01b, with a zero byte and padding. */
  private static final String ID_OF_B =
      "45000018" + HexFormat.of().formatHex(B.initiator().getBytes(UTF_8)) + "0000";

  private FaultInjector faults;
  private Nexus a;
  private Nexus b;

  @BeforeEach
  void createDrive() throws IOException {
    create("generic");
    addPorts();
  }

  @Test
  void aReservationMovesToANamedInitiatorAndOutlastsARestart() throws Exception {
    reserveOut(a, 0, 0, 0, 0xa, 0);
    assertThat(move(a, 0xa, 2, ID_OF_B)).as("with no reservation").isEqualTo("05/24/00");
    reserveOut(a, 1, 3, 0xa, 0, 0);
    assertThat(move(b, 0, 2, ID_OF_B)).isEqualTo(CONFLICT);
    assertThat(move(a, 0xa, 4, ID_OF_B)).isEqualTo("05/26/00");
    assertThat(move(a, 0xa, 2, "45000017" + ID_OF_B.substring(8, 54)))
        .as("with no padding")
        .isEqualTo("05/26/00");
    assertThat(move(a, 0xa, 2, ID_OF_B)).isEqualTo(GOOD);
    restart(Duration.ZERO);
    addPorts();
    assertThat(Stream.of(a, nexus, b).map(via -> send(via, "28 00 00000000 00 0001", "").outcome()))
        .containsExactly(CONFLICT, CONFLICT, GOOD);
    assertThat(good("5e 03 0000000000 ffff", ""))
        .isEqualTo(
            hex("00000000 00000034 000000000000000b 00000000 0103 00000000 0002 0000001c")
                + ID_OF_B);
    assertThat(move(b, 0xb, 3, "06000000 3000000000000001" + "00".repeat(12)))
        .as("to the guest")
        .isEqualTo(GOOD);
    assertThat(read(0, 1).outcome()).isEqualTo(GOOD);
  }

  @Test
  void preemptAndAbortEndsTheVictimsHeldWrite() {
    reserveOut(a, 0, 0, 0, 0xa, 0);
    reserveOut(b, 0, 0, 0, 0xb, 0);
    faults.add(Json.object().put("opcode", "write").put("hold", true));
    Exchange held = new Exchange(0, "2a 00 00000000 00 0001", "5a".repeat(512), 0);
    b.submit(held);
    assertThat(reserveOut(a, 5, 1, 0xa, 0xb, 0)).isEqualTo(GOOD);
    faults.clear(id -> true);
    assertThat(held.outcome()).isEqualTo("ABORTED");
    assertThat(send(b, TEST_UNIT_READY, "").outcome()).isEqualTo("06/2a/05");
    assertThat(read(0, 1).data()).matches("0+");
  }

  @Test
  void allTargetPortsAreRegisteredAtOnce() {
    reserveOut(a, 0, 0, 0, 0xa, 4);
    Nexus second = settled(new NexusId(A.initiator(), 2));
    assertThat(reserveOut(second, 1, 1, 0xa, 0, 0)).isEqualTo(GOOD);
    reserveOut(a, 0, 0, 0xa, 0, 4);
    assertThat(good("5e 01 0000000000 ffff", "")).endsWith("00000000").hasSize(16);
  }

  /** SPC-4, 6.16.3. */
  @Test
  void allTargetPortsAreEachHeldToTheirOwnKey() {
    reserveOut(settled(new NexusId(A.initiator(), 2)), 0, 0, 0, 0xc, 0);
    assertThat(reserveOut(a, 0, 0, 0, 0xa, 4)).isEqualTo(CONFLICT);
    assertThat(reserveOut(a, 6, 0, 0, 0, 4)).as("from the port without a key").isEqualTo(GOOD);
    assertThat(good("5e 00 0000000000 ffff", "")).isEqualTo("0000000200000000");
  }

  @Test
  void initiatorsThatHaveGoneAreForgottenUnlessTheyAreRegistered() {
    reserveOut(a, 0, 0, 0, 0xa, 0);
    a.close();
    IntStream.range(0, 1000)
        .forEach(number -> target.connect(new NexusId("iqn.c" + number, 1)).close());
    assertThat(target.unit().initiators().list()).hasSizeLessThan(300);
    assertThat(reserveOut(settled(A), 1, 1, 0xa, 0, 0)).isEqualTo(GOOD);
  }

  @ParameterizedTest
  @CsvSource({"01, good, good, 00", "02, 02/04/0b, good, 00", "03, 02/04/0c, 02/04/0c, 20"})
  void aStateLetsItsOwnCommandsThrough(
      String state, String read, String modeSense, String qualifier) {
    assertThat(send(a, "a4 0a 00000000 00000008", "00000000" + state + "000002").outcome())
        .isEqualTo(GOOD);
    assertThat(send(b, TEST_UNIT_READY, "").outcome()).isEqualTo("06/2a/06");
    assertThat(send(b, "28 00 00000000 00 0001", "").outcome()).isEqualTo(read);
    assertThat(send(b, "1a 00 08 00 ff", "").outcome()).isEqualTo(modeSense);
    assertThat(send(b, "12 00 00 0007", "").data()).startsWith(qualifier).endsWith("3910");
    assertThat(send(b, "12 01 83 00ff", "").data())
        .contains("5194000400000002" + "5195000400000002");
    assertThat(send(b, "a3 0a 00000000 000000ff", "").data())
        .isEqualTo(
            hex(
                "00000024 008f0001 00000001 00000001"
                    + state
                    + "8f0002 00010001 00000002 008f0003 00000001 00000003"));
    assertThat(send(a, TEST_UNIT_READY, "").outcome()).isEqualTo(GOOD);
  }

  /** SPC-4, 5.16.2.4.4, 5.16.2.4.5, 5.16.2.5 and 6.39. No microcode waits to be activated. */
  @ParameterizedTest
  @CsvSource({
    "NON_OPTIMIZED, 00/00/00, 05/2c/00, good",
    "STANDBY, 02/04/0b, 02/04/0b, good",
    "UNAVAILABLE, 05/25/00, 05/2c/00, good",
    "TRANSITIONING, 02/04/0a, 02/04/0a, 02/04/0a"
  })
  void aStateIsPolledAndLetsSomeModesOfTheBufferCommandsThrough(
      TargetPorts.State state, String polled, String microcode, String setting) {
    LogicalUnit unit = target.unit();
    unit.exclusively(() -> unit.ports().change(Map.of(2, state), null, unit.initiators().list()));
    nexus = b;
    assertThat(send(TEST_UNIT_READY).outcome()).isEqualTo("06/2a/06");
    assertThat(polled()).isEqualTo(polled);
    good("3b 0a 00 000000 000004", "01020304");
    assertThat(good("3c 0a 00 000000 000004", "")).isEqualTo("01020304");
    assertThat(good("9b 0a 0000000000000000 00000004", "")).isEqualTo("01020304");
    assertThat(send("3b 0f").outcome()).isEqualTo(microcode);
    assertThat(send("a4 0a").outcome()).isEqualTo(setting);
  }

  @ParameterizedTest
  @ValueSource(strings = {"02000001 0f000002", "02000001 00000004", "02000001 00000001"})
  void aBadListChangesNoState(String descriptors) {
    assertThat(send(a, "a4 0a 00000000 0000000c", "00000000" + descriptors).outcome())
        .isEqualTo("05/26/00");
    assertThat(send(a, TEST_UNIT_READY, "").outcome()).isEqualTo(GOOD);
  }

  private void addPorts() {
    target =
        new Target(
            drive,
            SatLayer::ifNeeded,
            new TargetPorts("iqn.t", 2, /* hasLocalPort= */ true),
            List::of);
    faults = new FaultInjector(target, Scheduler.SYSTEM);
    nexus = connect();
    a = settled(A);
    b = settled(B);
  }

  private Nexus settled(NexusId id) {
    Nexus other = faults.connect(id);
    assertThat(send(other, TEST_UNIT_READY, "").outcome()).startsWith("06/29/");
    return other;
  }

  private static String reserveOut(
      Nexus via, int action, int type, long key, long actionKey, int flags) {
    return send(
            via,
            "5f %02x %02x 0000 00000018".formatted(action, type),
            "%016x %016x 00000000 %02x000000".formatted(key, actionKey, flags))
        .outcome();
  }

  /** With the key Bh, UNREG and APTPL. */
  private static String move(Nexus via, long key, int port, String transportId) {
    int length = hex(transportId).length() / 2;
    return send(
            via,
            "5f 07 00 0000 %08x".formatted(24 + length),
            "%016x %016x 0003 %04x %08x".formatted(key, 0xb, port, length) + transportId)
        .outcome();
  }
}
