package dev.platter.scsi.block;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.Drives;
import dev.platter.cli.Invocation;
import dev.platter.scsi.ModelFixture;
import java.io.IOException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The drive enforces what its pages B0h and B2h report, as SBC-4 has it in 4.29, 4.34, 6.6.4 and
 * 6.6.7.
 */
class LimitsTest extends ModelFixture {
  @Test
  void eachKeyHasItsField() throws Exception {
    set(
        "wsnz=1 max-compare-and-write=3 optimal-granularity=0x105 max-transfer=0x1208 optimal-transfer=65535"
            + " max-prefetch=0x310 max-unmap=0x414 max-unmap-descriptors=0x518 unmap-granularity=0x61c"
            + " unmap-alignment=0x720 max-write-same=0x824 max-atomic=0x2c atomic-alignment=0x30"
            + " atomic-granularity=4 max-atomic-with-boundary=0x38 max-atomic-boundary=0x3c");

    assertThat(good("12 01 b0 00ff", ""))
        .isEqualTo(
            hex(
                "00b0003c 01 03 0105 00001208 0000ffff 00000310 00000414 00000518 0000061c 80000720"
                    + " 0000000000000824 0000002c 00000030 00000004 00000038 0000003c"));
  }

  /** The first CDB is at the limit, and the second past it. Both have data for so many blocks. */
  @ParameterizedTest
  @CsvSource({
    "max-transfer=4, 28 00 00000000 00 0004, 28 00 00000000 00 0005, 0, 0, 0007",
    "max-transfer=4, 8a 00 0000000000000000 00000004, 8a 00 0000000000000000 00000005, 4, 5, 000a",
    "max-transfer=4, 2f 00 00000000 00 0004, 2f 00 00000000 00 0005, 0, 0, 0007",
    "max-compare-and-write=1, 89 00 0000000000000000 00000001, 89 00 0000000000000000 00000002, 2, 4, 000d",
    "max-write-same=9, 41 00 00000000 00 0009, 41 00 00000000 00 000a, 1, 1, 0007",
    "max-write-same=9, 41 00 000007f7 00 0000, 41 00 000007f6 00 0000, 1, 1, 0007",
    "wsnz=true, 41 00 00000000 00 0001, 41 00 00000000 00 0000, 1, 1, 0007",
    "max-atomic=2, 9c 00 0000000000000000 0000 0002, 9c 00 0000000000000000 0000 0003, 2, 3, 000c",
    "atomic-alignment=4, 9c 00 0000000000000008 0000 0001, 9c 00 0000000000000006 0000 0001, 1, 1, 0002",
    "atomic-granularity=2, 9c 00 0000000000000000 0000 0004, 9c 00 0000000000000000 0000 0003, 4, 3, 000c",
    "max-atomic-boundary=2, 9c 00 0000000000000000 0002 0004, 9c 00 0000000000000000 0003 0004, 4, 4, 000a",
    "max-atomic=2 max-atomic-boundary=2 max-atomic-with-boundary=4, 9c 00 0000000000000000 0002 0004, 9c 00 0000000000000000 0002 0006, 4, 6, 000c",
    "lbpws10=0, 93 08 0000000000000000 00000008, 41 08 00000000 00 0008, 1, 1, 0001",
    "lbpws=0, 41 08 00000000 00 0008, 93 08 0000000000000000 00000008, 1, 1, 0001"
  })
  void aCommandPastALimitIsRefusedAtItsField(
      String keys, String within, String past, int blocks, int pastBlocks, String field)
      throws Exception {
    set(keys);

    assertThat(send(within, "00".repeat(512 * blocks)).outcome()).isEqualTo(GOOD);
    Reply refused = send(past, "00".repeat(512 * pastBlocks));
    assertThat(refused.outcome()).isEqualTo("05/24/00");
    assertThat(refused.pointer()).endsWith(field);
  }

  @ParameterizedTest
  @CsvSource({
    "max-unmap=16, good",
    "max-unmap=15, 05/26/00",
    "max-unmap-descriptors=2, good",
    "max-unmap-descriptors=1, 05/26/00",
    "lbpu=false, 05/20/00"
  })
  void anUnmapPastALimitUnmapsNothing(String keys, String outcome) throws Exception {
    set(keys);
    write(0, "11".repeat(512));

    assertThat(
            send(
                    "42 00 00000000 00 0028",
                    "0026 0020 00000000" + " 0000000000000000 00000008 00000000".repeat(2))
                .outcome())
        .isEqualTo(outcome);
    assertThat(read(0, 1).data()).startsWith(outcome.equals(GOOD) ? "00" : "11");
  }

  @ParameterizedTest
  @CsvSource({
    "lbpu=0, 64, c0",
    "lbpws=0, a4, c0",
    "lbpws10=0, c4, c0",
    "lbpu=0 lbpws=0 lbpws10=0 provisioning=full, 00, 00"
  })
  void theProvisioningBitsFollowTheirKeys(String keys, String bits, String capacityBits)
      throws Exception {
    set(keys);

    assertThat(good("12 01 b2 00ff", "").substring(10, 12)).isEqualTo(bits);
    assertThat(good("9e 10 0000000000000000 00000020", "").substring(28, 30))
        .isEqualTo(capacityBits);
  }

  @Test
  void aPrefetchPastItsLimitIsRefused() throws Exception {
    set("max-prefetch=8");

    assertThat(send("34 00 00000000 00 0009").outcome()).isEqualTo("05/24/00");
    assertThat(send("34 00 00000000 00 0008").outcome()).doesNotStartWith("05");
  }

  @Test
  void textAndListsNeedNoQuotes() throws Exception {
    set("revision=0007 vendor=A\"B block-sizes=512,2048 vpd-data=00c000020102");

    assertThat(new String(HexFormat.of().parseHex(good("12 00 00 0024", "")), UTF_8).substring(8))
        .startsWith("A\"B ")
        .endsWith("0007");
    assertThat(good("12 01 b4 00ff", "")).matches("00b4001000000200.{8}00000800.{8}");
    assertThat(good("12 01 c0 00ff", "")).isEqualTo("00c000020102");
  }

  @ParameterizedTest
  @CsvSource({
    "--set=optimal-tranfer=1, optimal-transfer",
    "--set=rpm, has no value",
    "--set=max-transfer=1000000, from -1 to 131072",
    "--set=rpm=5400 --set=RPM=7200, given twice",
    "--set=max-atomic=3 --set=atomic-granularity=2, multiples",
    "--set=max-atomic-with-boundary=4, needs max-atomic-boundary",
    "--set=vpd-data=00b0000400000000, optimal-transfer",
    "--model=hgst-7k4000 --set=lbpws=1, cannot unmap",
    "--model=hgst-7k4000 --set=max-atomic=8, lacks the command",
    "--model=hitachi-15k450 --set=optimal-transfer=8, add 0xB0",
    "--set=lbpu=0 --set=max-unmap=8, lacks the command"
  })
  void aKeyThatWouldDoNothingIsRefused(String options, String mention) {
    Invocation.platter(
            Stream.concat(
                    Stream.of("create", folder.resolve("disk.img")), Stream.of(options.split(" ")))
                .toArray())
        .failsInOneLine(2, mention);
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void soIsAFileWithAPageThatPlatterMakes() {
    assertThatThrownBy(() -> createWith("vpd-data = ['00 b0 00 04 00 00 00 01']"))
        .hasMessageContainingAll("line 3", "B0h", "max-transfer");
  }

  private void set(String keys) throws IOException {
    image = folder.resolve("disk.img");
    Drives.create(image, "--size=1M" + (" " + keys).replace(" ", " --set="));
    restart(Duration.ZERO);
  }
}
