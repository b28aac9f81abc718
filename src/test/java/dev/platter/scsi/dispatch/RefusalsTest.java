package dev.platter.scsi.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Nexus;
import dev.platter.scsi.TargetFixture;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Every refusal points at its field and changes nothing. The pointer is SKSV (80h), C/D (40h), BPV
 * (08h) and the bit, then the byte.
 */
class RefusalsTest extends TargetFixture {
  @ParameterizedTest(name = "{0}")
  @CsvSource(
      textBlock =
          """
      unknown opcode,         C7 00 00 00 00 00,,                       05/20/00, C0 0000
      unknown service action, 9E 1F,,                                   05/24/00, CC 0001
      NACA,                   00 00 00 00 00 04,,                       05/24/00, CA 0005
      page without EVPD,      12 00 80 00FF 00,,                        05/24/00, C0 0002
      unknown VPD page,       12 01 C7 00FF 00,,                        05/24/00, C0 0002
      SELECT REPORT,          A0 00 07 000000 00000010 00 00,,          05/24/00, C0 0002
      reporting options,      A3 0C 01 9E 0000 00000100 00 00,,         05/24/00, CA 0002
      LOEJ,                   1B 00 00 00 02 00,,                       05/24/00, C9 0004
      RDPROTECT,              28 20 00000000 00 0001 00,,               05/24/00, CF 0001
      BYTCHK 2,               2F 04 00000000 00 0001 00,,               05/24/00, CA 0001
      write past the end,     2A 00 000007FF 00 0002 00,,               05/21/00, C0 0002
      read of LBA 2^64-1,     88 00 FFFFFFFFFFFFFFFF 00000002 00 00,,   05/21/00, C0 0002
      flush past the end,     35 00 00000800 00 0001 00,,               05/21/00, C0 0002
      unknown mode page,      1A 00 3E 00 FF 00,,                       05/24/00, CD 0002
      unknown subpage,        5A 00 0A 05 000000 00FF 00,,              05/24/00, C0 0003
      block size,             15 11 00 00 0C 00, 00000008 00000000 00000201, 05/26/00, 80 0009
      block count,            15 11 00 00 0C 00, 00000008 00000801 00000200, 05/26/00, 80 0004
      cut descriptor,         15 11 00 00 08 00, 00000008 00000100,     05/1A/00, C0 0004
      resize then a bad page, 15 11 00 00 0E 00, 00000008 00000100 00000200 3E00, 05/26/00, 8D 000C
      page length,            15 11 00 00 06 00, 00000000 08 00,        05/26/00, 80 0005
      unchangeable bit,       15 11 00 00 10 00, 00000000 0A0A 0610 00000000 FFFF0000, 05/26/00, 89 0006
      reserved FMTPINFO,      04 58 00 00 00 00, 00 00 0000,            05/24/00, CF 0001
      reserved FFMT,          04 00 00 00 03 00,,                       05/24/00, C9 0004
      list format,            04 17 00 00 00 00, 00 00 0000,            05/24/00, CA 0001
      IP without FOV,         04 18 00 00 00 00, 00 08 0000 00000000,   05/26/00, 8B 0001
      pattern type,           04 18 00 00 00 00, 00 88 0000 00 02 0000, 05/26/00, 80 0005
      empty pattern,          04 18 00 00 00 00, 00 88 0000 00 01 0000, 05/26/00, 80 0006
      pattern over a block,   04 18 00 00 00 00, 00 88 0000 00 01 0201, 05/26/00, 80 0006
      ragged defect list,     04 18 00 00 00 00, 00 00 0003 000000,     05/26/00, 80 0002
      defect past the end,    04 18 00 00 00 00, 00 00 0004 00000800,   05/26/00, 80 0004
      cut defect list,        04 18 00 00 00 00, 00 00 0008 00000001,   05/1A/00, 00 0000
      ragged reassign list,   07 00 00 00 00 00, 0000 0002 0000,        05/26/00, 80 0002
      reassign past the end,  07 00 00 00 00 00, 0000 0008 00000001 00000800, 05/21/00, 80 0008
      """)
  void refuses(String name, String cdb, String list, String triple, String pointer) {
    writeFirstBlock("5A");
    send("07 00 00 00 00 00", "00000004 00000009").isGood();
    Nexus other = settledNexus();
    byte[][] before = everythingSeenBy(other);
    send(cdb, list == null ? "" : list).isRefused(triple, pointer);
    assertThat(everythingSeenBy(other)).as(name).isDeepEqualTo(before);
  }

  private static byte[][] everythingSeenBy(Nexus observer) {
    return List.of(
            READ_CAPACITY,
            READ_FIRST_BLOCK,
            READ_GROWN_LBAS,
            "1A 00 3F 00 FF 00",
            "1A 00 FF 00 FF 00")
        .stream()
        .map(cdb -> send(observer, cdb).data())
        .toArray(byte[][]::new);
  }
}
