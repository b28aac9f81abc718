package dev.platter.vhost;

import static dev.platter.vhost.FrontEnd.FEATURES;
import static dev.platter.vhost.FrontEnd.pair;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.platter.linux.Descriptor;
import dev.platter.linux.EventFd;
import dev.platter.linux.Peer;
import dev.platter.virtio.VirtioScsi;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class VhostServerTest {
  private static final String CURE =
      "-object memory-backend-memfd,id=mem,size=SIZE,share=on -machine memory-backend=mem";

  private final Device device = new VirtioScsi(List.of());
  private final CapturedLog log = new CapturedLog();
  @TempDir Path folder;
  private Path socket;
  private RunningServer server;
  private FrontEnd frontEnd;

  @BeforeEach
  void connect() throws IOException {
    socket = folder.resolve("s");
    server = new RunningServer(VhostServer.listen(socket, device));
    frontEnd = FrontEnd.connect(socket);
  }

  @AfterEach
  void close() {
    frontEnd.close();
    server.close();
    log.close();
  }

  private static void assertServes(Path path) throws IOException {
    try (FrontEnd next = FrontEnd.connect(path)) {
      assertThat(next.get(1)).isNotZero();
    }
  }

  private void assertDropped(String reason) throws IOException {
    assertThat(frontEnd.isDropped()).isTrue();
    assertServes(socket);
    assertThat(log.lines()).singleElement().asString().contains(reason);
  }

  private void assertRefused(Path path, String reason) {
    assertThatIOException()
        .isThrownBy(() -> VhostServer.listen(path, device))
        .withMessageContaining(reason)
        .withMessageNotContaining("\n");
  }

  @Test
  void offersWhatQemuNeeds() throws IOException {
    assertThat(frontEnd.get(1)).isEqualTo(0x1_7000_000EL);
    // MQ, REPLY_ACK, BACKEND_REQ, INFLIGHT_SHMFD, RESET_DEVICE, CONFIGURE_MEM_SLOTS
    assertThat(frontEnd.get(15)).isEqualTo(0xB029);
    // With the control and the event queue, that many request queues fill eight bits of index.
    assertThat(frontEnd.get(17)).isEqualTo(254);
  }

  @Test
  void socketIsPrivateAndGoesOnClose() throws IOException {
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
        .isEqualTo("rw-------");
    frontEnd.set(3);
    frontEnd.sendRaw(new byte[3]);
    server.close();
    assertThat(frontEnd.isDropped()).isTrue();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void refusesUnusablePaths() throws IOException {
    Path file = Files.writeString(folder.resolve("file"), "keep");
    assertRefused(socket, "in use");
    assertRefused(file, "not a socket");
    assertRefused(folder.resolve("missing/s"), "does not exist");
    assertRefused(folder.resolve("x".repeat(108)), "shorter");
    assertThat(file).hasContent("keep");
  }

  @Test
  void replacesStaleSocketOfTheLongestPath() throws IOException {
    Path deep = folder.resolve("d".repeat(104 - folder.toString().length()));
    Path stale = Files.createDirectory(deep).resolve("s");
    new Descriptor(Peer.listen(stale)).close();
    RunningServer other = new RunningServer(VhostServer.listen(stale, device));
    try (other) {
      assertServes(stale);
    }
  }

  @Test
  void adoptsListeningSocket() throws IOException {
    Path path = folder.resolve("inherited");
    RunningServer other = new RunningServer(VhostServer.adopt(Peer.listen(path), device));
    try (other) {
      assertServes(path);
      assertServes(path);
    }
  }

  @Test
  void adoptedConnectionEndsWithItsFrontEnd() throws IOException {
    int[] pair = Peer.socketPair();
    try (RunningServer other = new RunningServer(VhostServer.adopt(pair[0], device))) {
      try (FrontEnd only = new FrontEnd(pair[1])) {
        only.set(3);
      }
      other.awaitEnd();
    }
  }

  @Test
  void refusesToAdoptOtherDescriptors() {
    try (Descriptor file = Peer.memory(1)) {
      assertThatIOException()
          .isThrownBy(() -> VhostServer.adopt(file.number(), device))
          .withMessageContaining("not a Unix stream socket");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "01000000 02000000 00000000, not a vhost-user message",
    "01000000 01000000 ffffffff, not a vhost-user message",
    "63000000 01000000 00000000, message 99 is not supported",
    "02000000 01000000 04000000 00000000, too short",
    "02000000 01000000 08000000 00000000 04000000, remove packed=on",
    "02000000 01000000 08000000 00000000 02000000, remove iommu_platform=on",
    "05000000 01000000 08000000 00000000 00000000, share=on",
    "05000000 01000000 08000000 01000000 00000000, one file descriptor for each region",
    "08000000 01000000 08000000 00010000 80000000, no ring 256",
    "08000000 01000000 08000000 02000000 03000000, not a power of two",
    "0c000000 01000000 08000000 02000000 00000000, lacks a file descriptor",
    "0c000000 01000000 08000000 02010000 00000000, without a kick"
  })
  void badMessageCostsOnlyItsConnection(String hex, String reason) throws IOException {
    frontEnd.sendRaw(HexFormat.of().parseHex(hex.replace(" ", "")));
    assertDropped(reason);
  }

  @Test
  void refusesRegionLargerThanItsFile() throws IOException {
    try (Descriptor file = Peer.memory(4096)) {
      frontEnd.send(5, new long[] {1, 0, 4096, 0, 1}, file);
    }
    assertDropped("past the end of its file");
  }

  @Test
  void explainsQemuLeavingBeforeTheMemoryTable() throws IOException {
    frontEnd.set(2, FEATURES);
    frontEnd.close();
    assertServes(socket);
    assertThat(log.lines()).singleElement().asString().contains(CURE);
  }

  @ParameterizedTest
  @CsvSource({"0, guest memory is not shared", "65536, outside the memory table"})
  void explainsRingsThatWeCannotSee(long offset, String reason) throws IOException {
    try (Descriptor file = Peer.memory(65536);
        EventFd kick = EventFd.create()) {
      long address = Peer.mapPrivately(file, 65536);
      long ring = address + offset;
      frontEnd.set(5, new long[] {1, 0, 65536, address, 0}, file);
      frontEnd.set(8, pair(2, 8));
      frontEnd.set(9, 2, ring, ring + 1024, ring + 2048, 0);
      frontEnd.send(12, new long[] {2}, kick.descriptor());
      assertDropped(reason);
      assertThat(log.lines().get(0)).contains(CURE);
      Peer.unmap(address, 65536);
    }
  }

  @Test
  void leaksNothingAcrossConnections() throws Exception {
    frontEnd.close();
    // The count includes the server's own eventfd, which goes when it closes.
    long before = Peer.openEventFdsAndMemory();
    for (int i = 0; i < 5; i++) {
      try (FrontEnd next = FrontEnd.connect(socket);
          Ram ram = new Ram();
          Descriptor unwanted = Peer.memory(1);
          DriverRing ring = new DriverRing(next, ram, 2, FEATURES)) {
        next.set(2, new long[] {FEATURES}, unwanted);
        ram.share(next, 0, Ram.SIZE);
        ring.start(0);
        ram.share(next, 0, 1 << 20, Ram.SIZE);
      }
    }
    server.close();
    assertThat(Files.readString(Path.of("/proc/self/maps"))).doesNotContain("test-guest");
    assertThat(Peer.openEventFdsAndMemory()).isLessThan(before);
    for (Thread thread : Thread.getAllStackTraces().keySet()) {
      if (thread.getName().startsWith("vhost-ring")) {
        thread.join();
      }
    }
  }
}
