package dev.platter.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.scsi.Exchange;
import dev.platter.vhost.DriverRing;
import dev.platter.vhost.DriverRing.Buffer;
import dev.platter.vhost.FrontEnd;
import dev.platter.vhost.Ram;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;

/** A request queue of a front end, which sends one command at a time or a group of reads. */
final class CommandQueue implements AutoCloseable {
  static final int MAX_BYTES = 1 << 20;
  private static final int MAX_GROUP = 16;
  private static final int LOOK_MILLIS = 20;

  /** What became of a command. The outcome is as {@link #send} gives it. */
  record Reply(String outcome, ByteBuffer data) {}

  final DriverRing ring;
  int target;
  private final Process daemon;
  private final Ram ram;
  private final long request;
  private final long response;
  private final long data;

  /** Request queues count from 0. */
  CommandQueue(Process daemon, FrontEnd frontEnd, Ram ram, int number) throws IOException {
    this.daemon = daemon;
    this.ram = ram;
    request = ram.allocate(51 * MAX_GROUP);
    response = ram.allocate(108 * MAX_GROUP);
    data = ram.allocate(MAX_BYTES);
    ring = new DriverRing(frontEnd, ram, 2 + number, FrontEnd.FEATURES);
    ring.start(0);
  }

  /** Reads 4 KiB at each of up to 16 blocks, all at once, into buffers full of EEh. */
  List<Reply> readTogether(int[] lbas) {
    ram.at(data, MAX_BYTES).put(DaemonProcess.blocksOf(8 * lbas.length, 0xEE));
    for (int i = 0; i < lbas.length; i++) {
      post(i, "28 00 " + HexFormat.of().toHexDigits(lbas[i]) + " 00 0008", 0, 4096);
    }
    boolean alive = IntStream.range(0, lbas.length).allMatch(i -> awaitReply());
    return IntStream.range(0, lbas.length)
        .mapToObj(
            i ->
                new Reply(
                    alive ? outcomeOf(i) : DaemonProcess.DEAD, ram.at(data + 4096L * i, 4096)))
        .toList();
  }

  byte[] received(int bytes) {
    return ram.read(data, bytes);
  }

  /**
   * Returns GOOD, a key/ASC/ASCQ triple, another status or response, or that the daemon has died.
   */
  String send(String cdb, byte[] dataOut, int dataInBytes) {
    post(cdb, dataOut, dataInBytes);
    return awaitReply() ? outcomeOf(0) : DaemonProcess.DEAD;
  }

  void post(String cdb, byte[] dataOut, int dataInBytes) {
    ram.at(data, MAX_BYTES).put(dataOut);
    post(0, cdb, dataOut.length, dataInBytes);
  }

  private void post(int slot, String cdb, int dataOutBytes, int dataInBytes) {
    ram.at(request + 51L * slot, 51)
        .put(0, (byte) 1)
        .put(1, (byte) target)
        .put(19, Arrays.copyOf(Exchange.hex(cdb), 32));
    // As Linux leaves it, so that a reply that was never written reads as GOOD.
    ram.at(response + 108L * slot, 108).put(new byte[108]);
    ring.add(
        List.of(
            new Buffer(request + 51L * slot, 51, 0),
            new Buffer(data + 4096L * slot, dataOutBytes, 0),
            new Buffer(response + 108L * slot, 108, DriverRing.WRITE),
            new Buffer(data + 4096L * slot, dataInBytes, DriverRing.WRITE)));
  }

  private boolean awaitReply() {
    try {
      for (ring.awaitUsed(LOOK_MILLIS); !ring.hasUsed(); ring.awaitUsed(LOOK_MILLIS)) {
        if ((!daemon.isAlive() && !ring.hasUsed()) || Thread.currentThread().isInterrupted()) {
          return false;
        }
        assertThat(ring.hasFailed()).as("the ring has stopped").isFalse();
      }
      ring.take();
      return true;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String outcomeOf(int slot) {
    byte[] reply = ram.read(response + 108L * slot, 108);
    if (reply[10] == 2) {
      return "%02X/%02X/%02X".formatted(reply[14], reply[24], reply[25]);
    }
    return reply[10] == 0 && reply[11] == 0
        ? DaemonProcess.GOOD
        : "status " + reply[10] + ", response " + reply[11];
  }

  @Override
  public void close() {
    ring.close();
  }
}
