package dev.platter.fault;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.format.FormatTime;
import dev.platter.drive.state.DriveSpec;
import dev.platter.runtime.ManualTicker;
import dev.platter.scsi.Exchange;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.dispatch.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A drive of 800h blocks with a volatile cache, behind fault rules whose time a test controls. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class FaultFixture {
  protected static final String A = "A1".repeat(512);
  protected static final String B = "1B".repeat(512);
  protected static final String ZEROS = "00".repeat(512);
  public static final String TEST_UNIT_READY = "00";

  protected final ManualTicker ticker = new ManualTicker();
  protected final Map<Duration, Runnable> timers = new HashMap<>();
  @TempDir public Path folder;
  protected Drive drive;
  protected Target target;
  protected FaultInjector faults;
  protected Nexus nexus;

  @BeforeEach
  public void powerOn() throws IOException {
    powerOn("generic");
  }

  /** In place of any drive that it has. */
  protected void powerOn(String model) throws IOException {
    if (drive != null) {
      powerOff();
      folder = Files.createDirectory(folder.resolve(model));
    }
    Path image = folder.resolve("disk.img");
    Drive.create(image, new DriveSpec(model, 1 << 20, 512, 0, 8, 1));
    drive = Drive.open(image, new DriveOptions(false, FormatTime.of(Duration.ZERO), ticker, true));
    target = new Target(drive);
    faults = new FaultInjector(target, timers::put);
    nexus = faults.connect();
    send(TEST_UNIT_READY).endsWith("06/29/01");
  }

  @AfterEach
  public void powerOff() throws IOException {
    drive.close();
  }

  /** Such as "opcode=read hold=true". */
  protected int rule(String fields) {
    ObjectNode rule = JsonNodeFactory.instance.objectNode();
    Arrays.stream(fields.split(" "))
        .map(field -> field.split("="))
        .forEach(pair -> rule.put(pair[0], pair[1]));
    return faults.add(rule).id();
  }

  protected Exchange send(String cdb) {
    return send(cdb, "", 4096);
  }

  protected Exchange send(String cdb, String dataOut, int dataInBytes) {
    Exchange exchange = new Exchange(0, cdb, dataOut, dataInBytes);
    nexus.submit(exchange);
    return exchange;
  }

  protected Exchange read(int lba, int blocks) {
    return send("28 00 %08x 00 %04x".formatted(lba, blocks), "", 512 * blocks);
  }

  protected Exchange write(int lba, String data) {
    return send("2a 00 %08x 00 %04x".formatted(lba, data.length() / 1024), data, 0);
  }
}
