package dev.platter.daemon;

import dev.platter.input.Checks;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;

/** A command that a program in this JVM sends to its drive. */
final class LocalCommand implements Task {
  private static final int CDB_BYTES = 32;
  private static final AtomicLong TAGS = new AtomicLong();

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

  private final long tag = TAGS.incrementAndGet();
  private final byte[] cdb;
  private final Buffer dataOut;
  private final Buffer dataIn;
  private final CompletableFuture<ScsiReply> reply = new CompletableFuture<>();

  LocalCommand(byte[] cdb, byte[] dataOut, int dataInBytes) {
    Checks.require(
        cdb.length >= 1 && cdb.length <= CDB_BYTES, "a CDB has 1 to " + CDB_BYTES + " bytes");
    Checks.require(dataInBytes >= 0, "the room for data cannot be negative");
    this.cdb = Arrays.copyOf(cdb, CDB_BYTES);
    this.dataOut = new Buffer(ByteBuffer.wrap(dataOut.clone()));
    dataIn = new Buffer(ByteBuffer.allocate(dataInBytes));
  }

  /** Waits for its end. An interrupt aborts it. */
  ScsiReply sendTo(Nexus nexus) throws IOException, InterruptedException {
    nexus.submit(this);
    try {
      return reply.get();
    } catch (InterruptedException e) {
      nexus.manage(Nexus.Function.ABORT_TASK, 0, tag);
      throw e;
    } catch (ExecutionException e) {
      throw new IOException(Objects.requireNonNull(e.getCause()).getMessage(), e);
    }
  }

  @Override
  public long tag() {
    return tag;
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
    return dataOut;
  }

  @Override
  public DataBuffer dataIn() {
    return dataIn;
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    byte[] data = new byte[Math.min(transferred, dataIn.length())];
    dataIn.bytes.get(0, data);
    reply.complete(new ScsiReply(status, sense, data));
  }

  @Override
  public void fail(Failure failure) {
    reply.completeExceptionally(
        new IOException(
            failure == Failure.OVERRUN
                ? "the CDB asks for more data than was given or has room; enlarge the buffer"
                : "the command has ended without a status: "
                    + failure.name().toLowerCase(Locale.ROOT).replace('_', ' ')));
  }

  @Override
  public void abandon(Throwable bug) {
    reply.completeExceptionally(bug);
  }
}
