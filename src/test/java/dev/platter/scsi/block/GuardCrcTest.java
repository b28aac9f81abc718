package dev.platter.scsi.block;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Random;
import org.junit.jupiter.api.Test;

class GuardCrcTest {
  @Test
  void theCheckValueIsThatOfCrc16T10Dif() {
    assertThat(GuardCrc.of("123456789".getBytes(StandardCharsets.US_ASCII), 0, 9))
        .isEqualTo(0xD0DB);
  }

  @Test
  void everyLengthAgreesWithLongDivision() {
    byte[] data = new byte[600];
    new Random(1).nextBytes(data);
    int remainder = 0;
    for (int length = 1; length < data.length; length++) {
      remainder ^= (data[length] & 0xFF) << 8;
      for (int bit = 0; bit < 8; bit++) {
        remainder = (remainder & 0x8000) == 0 ? remainder << 1 : (remainder << 1) ^ 0x18BB7;
      }
      assertThat(GuardCrc.of(data, 1, length)).isEqualTo(remainder);
    }
  }
}
