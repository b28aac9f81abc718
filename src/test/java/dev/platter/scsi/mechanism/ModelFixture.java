package dev.platter.scsi.mechanism;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.ata.SatLayer;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSpec;
import dev.platter.drive.Flaw;
import dev.platter.drive.FormatTime;
import dev.platter.drive.Ticker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Target;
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
abstract class ModelFixture {
  static final String GOOD = "good";
  static final String TEST_UNIT_READY = "00";

  /** The outcome as "good" or key/ASC/ASCQ, the fixed sense data, and the data in. */
  record Reply(String outcome, ByteBuffer sense, String data) {
    int information() {
      return sense.getInt(3);
    }
  }

  @TempDir Path folder;
  Path image;
  Drive drive;
  Nexus nexus;
  Target target;
  Ticker ticker = Ticker.SYSTEM;
  boolean volatileCache;

  void create(String model) throws IOException {
    create(new DriveSpec(model, 1 << 20, 512, 0, 8, 1));
  }

  void create(DriveSpec spec) throws IOException {
    image = folder.resolve("disk.img");
    Drive.create(image, spec);
    restart(Duration.ZERO);
  }

  void restart(Duration formatTime) throws IOException {
    close();
    drive =
        Drive.open(
            image, new DriveOptions(false, FormatTime.of(formatTime), ticker, volatileCache));
    target = new Target(drive, SatLayer::ifNeeded);
    nexus = connect();
  }

  @AfterEach
  void close() throws IOException {
    if (drive != null) {
      drive.close();
    }
  }

  void damage(Flaw.Kind kind, long... lbas) throws DriveException {
    drive.damage().add(lbas, kind);
  }

  Reply read(int lba, int blocks) {
    return send("28 00 %08x 00 %04x".formatted(lba, blocks));
  }

  Reply write(int lba, String data) {
    return send("2a 00 %08x 00 %04x".formatted(lba, data.length() / 1024), data);
  }

  /** The grown list as short block descriptors. */
  String grownList() {
    return good("37 00 08 00000000 ffff", "").substring(8);
  }

  String good(String cdb, String dataOut) {
    Reply reply = send(cdb, dataOut);
    assertThat(reply.outcome()).isEqualTo(GOOD);
    return reply.data();
  }

  /** The first answer to TEST UNIT READY after a background format. */
  Reply awaitFormat() {
    Reply reply = send(TEST_UNIT_READY);
    while (reply.outcome().equals("02/04/04")) {
      Thread.onSpinWait();
      reply = send(TEST_UNIT_READY);
    }
    return reply;
  }

  Reply send(String cdb) {
    return send(cdb, "");
  }

  Reply send(String cdb, String dataOut) {
    return send(nexus, cdb, dataOut);
  }

  static Reply send(Nexus via, String cdb, String dataOut) {
    Exchange exchange = new Exchange(0, cdb, dataOut, 1 << 18);
    via.submit(exchange);
    String outcome = exchange.outcome().toLowerCase(Locale.ROOT);
    return new Reply(
        outcome,
        ByteBuffer.wrap(exchange.sense()),
        dataOut.isEmpty() ? HexFormat.of().formatHex(exchange.received()) : "");
  }

  /** Another initiator, past its power-on unit attention. */
  Nexus connect() {
    Nexus other = target.connect();
    assertThat(send(other, TEST_UNIT_READY, "").outcome()).isEqualTo("06/29/01");
    return other;
  }

  static String hex(String spaced) {
    return spaced.replace(" ", "");
  }
}
