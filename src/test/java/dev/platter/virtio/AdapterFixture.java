package dev.platter.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.vhost.CapturedLog;
import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import dev.platter.vhost.RunningServer;
import dev.platter.vhost.VhostServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A served adapter with two targets, and a guest that has set up only ring 2, as firmware does. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class AdapterFixture {
  static final long LINUX = FrontEnd.FEATURES | FrontEnd.EVENT_IDX;

  /** Target 1, the one that the tests talk to. */
  final FakeNexus nexus = new FakeNexus();

  final CapturedLog log = new CapturedLog();
  @TempDir Path folder;
  Ram ram;
  FrontEnd frontEnd;
  DriverRing requests;
  private final List<DriverRing> rings = new ArrayList<>();
  private RunningServer server;
  private long features;

  @BeforeEach
  void serve() throws IOException {
    VirtioScsi device = new VirtioScsi(List.of(new FakeNexus(), nexus));
    server = new RunningServer(VhostServer.listen(folder.resolve("s"), device));
    ram = new Ram();
    connect();
  }

  @AfterEach
  void stop() {
    server.close();
    frontEnd.close();
    rings.forEach(DriverRing::close);
    ram.close();
    log.close();
  }

  void connect() throws IOException {
    frontEnd = FrontEnd.connect(folder.resolve("s"));
    frontEnd.set(16, frontEnd.get(15));
    frontEnd.set(3);
    boot(LINUX);
  }

  void boot(long negotiated) throws IOException {
    features = negotiated;
    frontEnd.set(2, features);
    ram.share(frontEnd, 0, Ram.SIZE);
    requests = startRing(2);
  }

  void reboot(long negotiated) throws IOException {
    requests.stop();
    frontEnd.set(34);
    boot(negotiated);
  }

  DriverRing startRing(int index) throws IOException {
    DriverRing ring = new DriverRing(frontEnd, ram, index, features);
    rings.add(ring);
    ring.start(0);
    return ring;
  }

  static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits.replace(" ", ""));
  }

  static byte[] random(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  /** A request header for LUN 0 of target 1. */
  static byte[] header(int opcode) {
    byte[] header = Arrays.copyOf(hex("0101400000000000 8877665544332211"), 51);
    header[19] = (byte) opcode;
    return header;
  }

  Buffer readable(byte[] bytes) {
    return new Buffer(ram.store(bytes), bytes.length, 0);
  }

  /** A device-writable buffer, filled with FF so that every write shows. */
  Buffer writable(int length) {
    byte[] bytes = new byte[length];
    Arrays.fill(bytes, (byte) 0xff);
    return new Buffer(ram.store(bytes), length, DriverRing.WRITE);
  }

  byte[] contents(Buffer buffer) {
    return ram.read(buffer.address(), buffer.length());
  }

  /** Sends a command with no data, and returns the buffer for its response. */
  Buffer send(int opcode) {
    Buffer reply = writable(108);
    requests.add(List.of(readable(header(opcode)), reply));
    return reply;
  }

  int run(Buffer... chain) throws IOException {
    int head = requests.add(List.of(chain));
    DriverRing.Used used = requests.take();
    assertThat(used.head()).isEqualTo(head);
    return used.length();
  }

  int responseIn(Buffer reply) {
    return contents(reply)[11];
  }

  void assertStillServes() throws IOException {
    Buffer reply = writable(108);
    assertThat(run(readable(header(FakeNexus.NOTHING)), reply)).isEqualTo(108);
    assertThat(contents(reply)).startsWith(new byte[12]);
  }
}
