package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.platter.scsi.Exchange;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** {@link TestDrive#send}. */
@Timeout(60)
class SendTest {
  private static final String READ_7 = "28 00 00000007 00 0001";

  @TempDir Path folder;
  private TestDrive drive;

  @BeforeEach
  void start() throws IOException {
    drive = TestDrive.create(folder, "generic", 1 << 20);
  }

  @AfterEach
  void stop() throws IOException {
    drive.close();
  }

  @Test
  void dataGoesBothWaysAndAPowerCutLosesIt() throws Exception {
    byte[] block = new byte[512];
    Arrays.fill(block, (byte) 0x5A);

    assertThat(drive.send("25", 64).data()).isEqualTo(Exchange.hex("000007ff 00000200"));
    assertThat(drive.send("2a 00 00000007 00 0001", block).status()).isZero();
    assertThat(drive.send(READ_7, 512).data()).isEqualTo(block);

    drive.cutPower();

    assertThat(drive.send("00").senseCode()).isEqualTo("06/29/01");
    assertThat(drive.send(READ_7, 512).data()).isEqualTo(new byte[512]);
  }

  @Test
  void flawsAndRulesShowInStatusAndSense() throws Exception {
    drive.damage(7);
    ScsiReply reply = drive.send(READ_7, 512);
    assertThat(reply).hasToString("status 02h, sense 03/11/00, 0 bytes");
    assertThat(reply.sense()).startsWith(Exchange.hex("f0 00 03 00000007"));

    // The Control page with D_SENSE.
    byte[] page = drive.send("1a 08 0a 00 ff", 255).data();
    Arrays.fill(page, 0, 4, (byte) 0);
    page[4] = 0x0A;
    page[6] |= 4;
    assertThat(drive.send("15 10 00 00 10", page).status()).isZero();
    reply = drive.send(READ_7, 512);
    assertThat(reply.sense()).startsWith(Exchange.hex("72 03 11 00"));
    assertThat(reply.senseCode()).isEqualTo("03/11/00");

    drive.addFault(Map.of("status", "busy"));
    assertThat(drive.send("00")).hasToString("status 08h, 0 bytes");
  }

  @Test
  void aHeldCommandEndsByItsReleaseAPowerCutOrTheClose() throws Exception {
    int rule = drive.addFault(Map.of("opcode", "read", "hold", "true"));
    FutureTask<ScsiReply> released = held(rule);
    drive.release(rule);
    assertThat(released.get().data()).hasSize(512);

    FutureTask<ScsiReply> lost = held(rule);
    drive.cutPower();
    assertThatThrownBy(lost::get)
        .hasCauseInstanceOf(IOException.class)
        .hasMessageContaining("without a status");

    drive.send("00");
    FutureTask<ScsiReply> cutOff = held(rule);
    drive.close();
    assertThat(cutOff.get().data()).hasSize(512);
  }

  @Test
  void mistakesAreNamed() throws IOException {
    for (String cdb : List.of("", "2", "read", "00".repeat(33))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> drive.send(cdb))
          .withMessageContaining("CDB");
    }
    assertThatIllegalArgumentException().isThrownBy(() -> drive.send("00", -1));
    assertThatIOException()
        .isThrownBy(() -> drive.send(READ_7, 100))
        .withMessageContaining("enlarge the buffer");
    assertThatIllegalStateException().isThrownBy(drive::iscsiUrl).withMessageContaining("iscsi()");
    drive.close();
    assertThatIllegalStateException().isThrownBy(() -> drive.send("00"));
    assertThatIllegalStateException().isThrownBy(() -> drive.run("true"));
  }

  private FutureTask<ScsiReply> held(int rule) {
    FutureTask<ScsiReply> read = new FutureTask<>(() -> drive.send(READ_7, 512));
    new Thread(read).start();
    while (drive.waiting(rule) == 0 && !read.isDone()) {
      Thread.onSpinWait();
    }
    return read;
  }
}
