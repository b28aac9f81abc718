package dev.platter.scsi.mechanism;

import static org.assertj.core.api.Assertions.assertThat;

import dev.platter.drive.Blueprint;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.DriveOptions;
import dev.platter.drive.Flaw;
import dev.platter.drive.FormatTime;
import dev.platter.drive.Ticker;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Target;
import dev.platter.scsi.Task;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A drive of any model, spoken to in hex. */
@Timeout(60)
abstract class HexBench {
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

  void create(String model) throws IOException {
    create(new Blueprint(model, 1 << 20, 512, 0, 8, 1));
  }

  void create(Blueprint blueprint) throws IOException {
    image = folder.resolve("disk.img");
    Drive.create(image, blueprint);
    restart(Duration.ZERO);
  }

  void restart(Duration formatTime) throws IOException {
    close();
    drive = Drive.open(image, new DriveOptions(false, FormatTime.of(formatTime), Ticker.SYSTEM));
    nexus = new Target(drive).connect();
    assertThat(send(TEST_UNIT_READY).outcome()).startsWith("06/29");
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
    HexTask task =
        new HexTask(Arrays.copyOf(bytes(cdb), 32), new Buffer(ByteBuffer.wrap(bytes(dataOut))));
    nexus.submit(task);
    return task.reply.join();
  }

  private static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex.replace(" ", ""));
  }

  private record Buffer(ByteBuffer bytes) implements DataBuffer {
    @Override
    public int length() {
      return bytes.capacity();
    }

    @Override
    public void put(int offset, ByteBuffer source, int index, int length) {
      bytes.put(offset, source, index, length);
    }

    @Override
    public void get(int offset, ByteBuffer target, int index, int length) {
      target.put(index, bytes, offset, length);
    }
  }

  private static final class HexTask implements Task {
    final CompletableFuture<Reply> reply = new CompletableFuture<>();
    private final byte[] cdb;
    private final Buffer out;
    private final byte[] in = new byte[1 << 18];

    HexTask(byte[] cdb, Buffer out) {
      this.cdb = cdb;
      this.out = out;
    }

    @Override
    public long tag() {
      return 0;
    }

    @Override
    public int lun() {
      return 0;
    }

    @Override
    public byte[] cdb() {
      return cdb;
    }

    @Override
    public DataBuffer dataOut() {
      return out;
    }

    @Override
    public DataBuffer dataIn() {
      return new Buffer(ByteBuffer.wrap(in));
    }

    @Override
    public void complete(int status, byte[] sense, int transferred) {
      String outcome =
          status == 0 ? GOOD : "%02x/%02x/%02x".formatted(sense[2] & 15, sense[12], sense[13]);
      String data = out.length() > 0 ? "" : HexFormat.of().formatHex(in, 0, transferred);
      reply.complete(new Reply(outcome, ByteBuffer.wrap(sense), data));
    }

    @Override
    public void fail(Failure failure) {
      reply.complete(new Reply(failure.name(), ByteBuffer.allocate(0), ""));
    }
  }
}
