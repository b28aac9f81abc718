package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.DriveSummary;
import dev.platter.drive.state.DriveSpec;
import dev.platter.fault.RuleFile;
import dev.platter.scsi.Exchange;
import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The whole stack in this JVM, through its socket. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TestDriveTest {
  @TempDir Path folder;
  private Ram ram;
  private DriverRing ring;
  private List<Buffer> read;
  private List<Buffer> write;

  @Test
  void faultsAndPowerCutsReachTheFrontEnd() throws Exception {
    try (TestDrive drive = TestDrive.create(folder, "generic", 1 << 20);
        FrontEnd frontEnd = FrontEnd.connect(drive.socket())) {
      boot(frontEnd);
      assertThat(drive.qemuOptions("512M"))
          .containsSequence("-chardev", "socket,id=platter,path=" + drive.socket());
      int rule = drive.addFault(Map.of("opcode", "read", "count", "1", "status", "busy"));
      assertThat(List.of(statusOf(read), statusOf(read))).containsExactly(8, 0);
      assertThat(drive.hits(rule)).isOne();
      drive.cutPower();
      assertThat(statusOf(read)).isEqualTo(2);
      assertThat(drive.summary().blocks()).isEqualTo(2048);
    }
  }

  @Test
  void aBuilderMakesSeveralDrivesAndRulesAreReleasedAndCleared() throws Exception {
    try (TestDrive first =
            TestDrive.builder(folder)
                .size(1 << 20)
                .primaryDefects(3)
                .spares(5)
                .protection(1)
                .start();
        FrontEnd frontEnd = FrontEnd.connect(first.socket())) {
      boot(frontEnd);
      TestDrive second =
          TestDrive.builder(folder)
              .name("b.img")
              .model("hitachi-15k450")
              .nativeSize()
              .blockSize(520)
              .startBeside(first);
      assertThat(first.summary())
          .extracting("primaryDefects", "sparesLeft", "protectionType")
          .containsExactly(3, 5, 1);
      assertThat(second.summary())
          .extracting("vendor", "blockSize", "lazyFill")
          .containsExactly("HITACHI", 520, true);
      assertThat(first.summary().serial()).doesNotStartWith(second.summary().serial());
      assertThat(List.of(second.target(), second.socket())).containsExactly(1, first.socket());
      second.close();
      assertThat(DriveSummary.of(folder.resolve("b.img")).served()).isFalse();

      int rule = first.addFault(Map.of("opcode", "read", "hold", "true"));
      for (Runnable letGo :
          List.<Runnable>of(
              () -> first.release(rule), first::releaseAll, () -> first.clearFault(rule))) {
        ring.add(read);
        while (first.waiting(rule) == 0) {
          Thread.onSpinWait();
        }
        letGo.run();
        ring.take();
      }
      first.addFault(Map.of("status", "busy"));
      first.clearFaults();
      assertThat(statusOf(read)).isZero();
      assertThat(first.hits(rule)).isEqualTo(3);
      assertThat(first.qemuOptions("512"))
          .containsSequence("-m", "512M")
          .anyMatch(option -> option.contains("size=512M,"));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void readsAndWritesAllocateNothing(int protection) throws Exception {
    Path image = folder.resolve("disk.img");
    Path socket = folder.resolve("socket");
    Drive.create(image, new DriveSpec("generic", 1 << 20, 512, 0, 8, 1, protection, false));
    DriveOptions options = DriveOptions.atRest(false);
    Daemon daemon =
        Daemon.start(
            List.of(image), options, RuleFile.EMPTY, Daemon.VhostEndpoint.at(socket, null), null);
    try (daemon;
        FrontEnd frontEnd = FrontEnd.connect(socket)) {
      boot(frontEnd);
      // The least of several runs, since the ring's thread also allocates when it loads a class.
      long least = Long.MAX_VALUE;
      for (int run = 0; run < 3; run++) {
        long before = allocatedByTheRing();
        transfer(2_000);
        least = Math.min(least, allocatedByTheRing() - before);
      }
      // The smallest object has 16 bytes, and there were 16,000 requests. On a busy host, the check
      // for a bus error makes one such object each time that the thread has lost its core.
      assertThat(least).isLessThan(16_000 * 16 / 4);
    }
  }

  private void transfer(int rounds) throws IOException {
    for (int round = 0; round < rounds; round++) {
      for (int i = 0; i < 8; i++) {
        ring.add(i % 2 == 0 ? write : read);
      }
      for (int i = 0; i < 8; i++) {
        ring.take();
      }
    }
    assertThat(List.of(statusOf(write), statusOf(read))).containsOnly(0);
  }

  private static long allocatedByTheRing() {
    Thread ring =
        Thread.getAllStackTraces().keySet().stream()
            .filter(each -> each.getName().equals("vhost-ring-2"))
            .findAny()
            .orElseThrow();
    return ((com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean())
        .getThreadAllocatedBytes(ring.getId());
  }

  @AfterEach
  void release() {
    ring.close();
    ram.close();
  }

  private void boot(FrontEnd frontEnd) throws IOException {
    ram = new Ram();
    frontEnd.set(2, FrontEnd.FEATURES);
    ram.share(frontEnd, 0, Ram.SIZE);
    ring = new DriverRing(frontEnd, ram, 2, FrontEnd.FEATURES);
    ring.start(0);
    Buffer response = new Buffer(ram.allocate(108), 108, DriverRing.WRITE);
    long data = ram.allocate(1 << 16);
    read =
        List.of(
            header("28 00 00000000 00 0008"), response, new Buffer(data, 4096, DriverRing.WRITE));
    write = List.of(header("2a 00 00000000 00 0080"), new Buffer(data, 1 << 16, 0), response);
    assertThat(statusOf(read)).as("the unit attention").isEqualTo(2);
  }

  private Buffer header(String cdb) {
    return new Buffer(
        ram.store(Arrays.copyOf(Exchange.hex("01" + "00".repeat(18) + cdb), 51)), 51, 0);
  }

  private int statusOf(List<Buffer> chain) throws IOException {
    ring.add(chain);
    ring.take();
    return ram.read(read.get(1).address(), 108)[10];
  }
}
