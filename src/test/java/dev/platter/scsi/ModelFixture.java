package dev.platter.scsi;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.defect.Flaw;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.Ticker;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Locale;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A drive of any model, spoken to in hex. */
@Timeout(60)
public abstract class ModelFixture {
  public static final String GOOD = "good";
  public static final String TEST_UNIT_READY = "00";

  /** The outcome as "good" or key/ASC/ASCQ, the fixed sense data, and the data in. */
  public record Reply(String outcome, ByteBuffer sense, String data) {
    public int information() {
      return sense.getInt(3);
    }
  }

  @TempDir public Path folder;
  protected Path image;
  protected Drive drive;
  protected Nexus nexus;
  protected Target target;
  protected Ticker ticker = Ticker.SYSTEM;
  protected boolean volatileCache;

  protected void create(String model) throws IOException {
    create(new DriveSpec(model, 1 << 20, 512, 0, 8, 1));
  }

  protected void create(DriveSpec spec) throws IOException {
    image = folder.resolve("disk.img");
    Drive.create(image, spec);
    restart(Duration.ZERO);
  }

  protected void restart(Duration formatTime) throws IOException {
    close();
    drive =
        Drive.open(
            image, new DriveOptions(false, FormatTime.of(formatTime), ticker, volatileCache));
    target = new Target(drive, SatLayer::ifNeeded);
    nexus = connect();
  }

  @AfterEach
  public void close() throws IOException {
    if (drive != null) {
      drive.close();
    }
  }

  protected void damage(Flaw.Kind kind, long... lbas) throws DriveException {
    drive.damage().add(lbas, kind);
  }

  protected Reply read(int lba, int blocks) {
    return send("28 00 %08x 00 %04x".formatted(lba, blocks));
  }

  protected Reply write(int lba, String data) {
    return send("2a 00 %08x 00 %04x".formatted(lba, data.length() / 1024), data);
  }

  /** The grown list as short block descriptors. */
  protected String grownList() {
    return good("37 00 08 00000000 ffff", "").substring(8);
  }

  protected String good(String cdb, String dataOut) {
    Reply reply = send(cdb, dataOut);
    assertThat(reply.outcome()).isEqualTo(GOOD);
    return reply.data();
  }

  /** The first answer to TEST UNIT READY after a background format. */
  protected Reply awaitFormat() {
    Reply reply = send(TEST_UNIT_READY);
    while (reply.outcome().equals("02/04/04")) {
      Thread.onSpinWait();
      reply = send(TEST_UNIT_READY);
    }
    return reply;
  }

  protected Reply send(String cdb) {
    return send(cdb, "");
  }

  protected Reply send(String cdb, String dataOut) {
    return send(nexus, cdb, dataOut);
  }

  protected static Reply send(Nexus via, String cdb, String dataOut) {
    Exchange exchange = new Exchange(0, cdb, dataOut, 1 << 18);
    via.submit(exchange);
    String outcome = exchange.outcome().toLowerCase(Locale.ROOT);
    return new Reply(
        outcome,
        ByteBuffer.wrap(exchange.sense()),
        dataOut.isEmpty() ? HexFormat.of().formatHex(exchange.received()) : "");
  }

  /** Another initiator, past its power-on unit attention. */
  protected Nexus connect() {
    Nexus other = target.connect();
    assertThat(send(other, TEST_UNIT_READY, "").outcome()).isEqualTo("06/29/01");
    return other;
  }

  protected static String hex(String spaced) {
    return spaced.replace(" ", "");
  }
}
