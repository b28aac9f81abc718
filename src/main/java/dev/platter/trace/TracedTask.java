package dev.platter.trace;

import dev.platter.input.Fields;
import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.ForwardingTask;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A command that keeps what a trace shows of it. Decoding it is left to the reader's thread. */
final class TracedTask extends ForwardingTask {
  private static final int MAX_BYTES = 512;

  private final Tracer tracer;
  private final NexusId sender;
  private final @Nullable Command command;
  private final long arrival;
  private final int parameterBytes;
  private volatile byte[] parameters = {};
  private final ByteBuffer reply;

  TracedTask(Task task, NexusId sender, @Nullable Command command, Tracer tracer) {
    super(task);
    this.sender = sender;
    this.tracer = tracer;
    this.command = command;
    arrival = tracer.micros();
    boolean onBlocks = command != null && command.has(Command.Trait.HAS_RANGE);
    parameterBytes = onBlocks ? 0 : Math.min(task.dataOut().length(), MAX_BYTES);
    reply = ByteBuffer.allocate(onBlocks ? 0 : Math.min(task.dataIn().length(), MAX_BYTES));
  }

  /** Call it once its data has come. */
  void keepParameters() {
    byte[] list = new byte[parameterBytes];
    dataOut().get(0, ByteBuffer.wrap(list), 0, list.length);
    parameters = list;
  }

  @Override
  public DataBuffer dataIn() {
    DataBuffer buffer = super.dataIn();
    return new DataBuffer() {
      @Override
      public int length() {
        return buffer.length();
      }

      @Override
      public boolean mayOverflow() {
        return buffer.mayOverflow();
      }

      @Override
      public void put(int offset, ByteBuffer source, int index, int length) {
        buffer.put(offset, source, index, length);
        if (offset < reply.capacity()) {
          reply.put(offset, source, index, Math.min(length, reply.capacity() - offset));
        }
      }

      @Override
      public void get(int offset, ByteBuffer target, int index, int length) {
        buffer.get(offset, target, index, length);
      }
    };
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    if (isOrphan()) {
      publish(null, new byte[0], 0, () -> TraceRecord.UNANSWERED + Decoder.result(status, sense));
    } else {
      publish(status, sense, transferred, () -> Decoder.result(status, sense));
    }
    super.complete(status, sense, transferred);
  }

  @Override
  public void fail(Failure failure) {
    String result =
        reports(failure)
            ? "response " + Fields.word(failure)
            : TraceRecord.UNANSWERED + (isOrphan() ? "disconnected" : Fields.word(failure));
    publish(null, new byte[0], 0, () -> result);
    super.fail(failure);
  }

  /** Copies all it needs first, as the transport reuses the task. */
  private void publish(
      @Nullable Integer status, byte[] sense, int transferred, Supplier<String> result) {
    long latency = tracer.micros() - arrival;
    int lun = lun();
    long tag = tag();
    Attribute attribute = attribute();
    byte[] cdb = cdb().clone();
    byte[] list = parameters;
    int bytesOut = dataOut().length();
    int bytesIn = super.dataIn().length();
    HexFormat hex = HexFormat.of();
    tracer.publish(
        sequence ->
            new TraceRecord(
                sequence,
                arrival,
                latency,
                lun,
                Long.toHexString(tag),
                attribute == Attribute.SIMPLE ? "" : Fields.word(attribute),
                command == null ? "opcode %02Xh".formatted(cdb[0]) : command.name(),
                Decoder.details(command, cdb, list),
                hex.formatHex(cdb, 0, Decoder.cdbLength(cdb)),
                hex.formatHex(list),
                hex.formatHex(reply.array(), 0, Math.min(transferred, reply.capacity())),
                bytesOut,
                bytesIn,
                transferred,
                status,
                hex.formatHex(sense),
                result.get(),
                TraceRecord.Remote.of(sender)));
  }
}
