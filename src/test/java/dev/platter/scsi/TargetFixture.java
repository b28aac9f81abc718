package dev.platter.scsi;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A drive of 800h blocks of 512 bytes with 3 primary defects and 4 spares, and one initiator. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class TargetFixture {
  public static final String TEST_UNIT_READY = "00 00 00 00 00 00";
  public static final String REQUEST_SENSE = "03 00 00 00 FC 00";
  public static final String READ_CAPACITY = "25 00 00000000 0000 00 00";
  public static final String READ_GROWN_LBAS = "37 00 08 00000000 FFFF 00";
  public static final String READ_FIRST_BLOCK = "28 00 00000000 00 0001 00";

  protected final ManualTicker ticker = new ManualTicker();
  @TempDir public Path folder;
  protected Path image;
  protected Nexus nexus;
  private Drive drive;
  private Target target;

  @BeforeEach
  public void createDrive() throws IOException {
    image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec("generic", 1 << 20, 512, 3, 4, 1));
    powerOn(false, Duration.ZERO);
  }

  @AfterEach
  public void powerOff() throws IOException {
    drive.close();
  }

  protected void restart() throws IOException {
    restart(false, Duration.ZERO);
  }

  protected void restart(boolean readOnly, Duration formatTime) throws IOException {
    powerOff();
    powerOn(readOnly, formatTime);
  }

  private void powerOn(boolean readOnly, Duration formatTime) throws IOException {
    drive = Drive.open(image, new DriveOptions(readOnly, FormatTime.of(formatTime), ticker));
    target = new Target(drive);
    nexus = settledNexus();
  }

  protected Nexus newNexus() {
    return target.connect();
  }

  /** Another initiator, past its power-on unit attention. */
  protected Nexus settledNexus() {
    Nexus other = newNexus();
    send(other, TEST_UNIT_READY).endsWith("06/29/01");
    return other;
  }

  protected Exchange send(String cdb) {
    return send(nexus, cdb);
  }

  protected Exchange send(String cdb, String dataOut) {
    return submit(nexus, new Exchange(0, cdb, dataOut, 0));
  }

  protected static Exchange send(Nexus via, String cdb) {
    return submit(via, new Exchange(0, cdb, "", 256 << 10));
  }

  protected static Exchange submit(Nexus via, Exchange exchange) {
    via.submit(exchange);
    return exchange;
  }

  /** MODE SELECT (6) with a short block descriptor and no page. */
  protected Exchange selectCapacity(int blocks, int blockSize) {
    return send("15 10 00 00 0C 00", "00 00 00 08 %08X %08X".formatted(blocks, blockSize));
  }

  protected void writeFirstBlock(String fill) {
    send("2A 00 00000000 00 0001 00", fill.repeat(512)).isGood();
  }
}
